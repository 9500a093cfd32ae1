"""A network camera on loopback: GStreamer's RTSP server, for the system's Python. Takes PORT WIDTH HEIGHT."""

import sys

import gi

gi.require_versions({"Gst": "1.0", "GstRtspServer": "1.0"})
from gi.repository import GLib, Gst, GstRtspServer  # noqa: E402

port, width, height = sys.argv[1:]
Gst.init(None)

camera = GstRtspServer.RTSPMediaFactory()
camera.set_launch(
    f"( videotestsrc is-live=true pattern=ball ! video/x-raw,format=I420,width={width},height={height},framerate=15/1"
    " ! x264enc tune=zerolatency speed-preset=ultrafast key-int-max=15 ! rtph264pay name=pay0 config-interval=1 )"
)
permissions = GstRtspServer.RTSPPermissions()
for permission in ("media.factory.access", "media.factory.construct"):
    permissions.add_permission_for_role("viewer", permission, True)
camera.set_permissions(permissions)

viewer = GstRtspServer.RTSPToken()
viewer.set_string("media.factory.role", "viewer")
login = GstRtspServer.RTSPAuth()
login.add_basic(GstRtspServer.RTSPAuth.make_basic("admin", "hunter@2"), viewer)

server = GstRtspServer.RTSPServer(address="127.0.0.1", service=port)
server.set_auth(login)
server.get_mount_points().add_factory("/live", camera)
server.attach(None)
GLib.MainLoop().run()
