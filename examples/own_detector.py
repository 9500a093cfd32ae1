"""Your own detector five times a second, and edgetrack in between. Usage: own_detector.py VIDEO"""

import sys

import cv2

import edgetrack

people = cv2.HOGDescriptor()  # stands for your accelerator
people.setSVMDetector(cv2.HOGDescriptor.getDefaultPeopleDetector())
tracker = edgetrack.Tracker("objects", objects={"model": "external", "labels": ["person"]})
video, due = cv2.VideoCapture(sys.argv[1]), 0.0
while (frame := video.read()[1]) is not None:
    time, found = video.get(cv2.CAP_PROP_POS_MSEC) / 1000, None  # None: the detector did not run
    if time >= due:
        due, found = time + 0.2, [(box, "person", 0.9) for box in people.detectMultiScale(frame)[0]]
    print(time, [(track.id, track.box) for track in tracker.update(frame, time, detections=found)])
