"""Home Assistant with only the integrations of its configuration.yaml, and no reach beyond loopback.

Runs under Home Assistant's own Python: `server.py FOLDER BROKER_PORT`. Each change of state is a line of
JSON on standard output, and each line of standard input is an action to perform.
"""

import asyncio
import json
import logging
import sys

LOOPBACK = "127.0.0.1"


def refuse_other_hosts(event, arguments):
    if event in ("socket.bind", "socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = (
            arguments[1][0] if arguments[1] != ("", 0) else LOOPBACK
        )  # a client binds so before it connects
    elif event == "socket.getaddrinfo":
        host = arguments[0]
    else:
        return
    if host not in (LOOPBACK, "::1"):
        raise PermissionError(f"{host} is not loopback")


sys.addaudithook(refuse_other_hosts)

from homeassistant import auth, bootstrap, config, config_entries, core, core_config, loader, setup  # noqa: E402
from homeassistant.components.network import util as network  # noqa: E402
from homeassistant.helpers import entity_registry  # noqa: E402

network.async_get_source_ip = lambda target: LOOPBACK  # it would ask for the route to a public address


async def start(folder, broker_port):
    """As `hass` does, without the dozens of integrations that it always adds."""
    hass = core.HomeAssistant(folder)
    hass.config.skip_pip = True
    loader.async_setup(hass)
    settings = await config.async_hass_config_yaml(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, settings)
    await bootstrap.async_load_base_functionality(hass)
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    await core_config.async_process_ha_core_config(hass, {})
    hass.bus.async_listen("state_changed", core.callback(lambda event: report(hass, event)))
    for integration in ("homeassistant", *settings):
        assert await setup.async_setup_component(hass, integration, settings), integration
    if not hass.config_entries.async_entries("mqtt"):
        form = await hass.config_entries.flow.async_init("mqtt", context={"source": "user"})
        broker = {"broker": LOOPBACK, "port": broker_port}
        result = await hass.config_entries.flow.async_configure(form["flow_id"], broker)
        assert not result.get("errors"), result
    await hass.async_start()
    return hass


def report(hass, event):
    name, state = event.data["entity_id"], event.data["new_state"]
    line = {"entity": name, "state": state and state.state, "attributes": state and dict(state.attributes)}
    if entry := entity_registry.async_get(hass).async_get(name):
        line |= {"unique_id": entry.unique_id, "device": entry.device_id}
    print(json.dumps(line, default=str), flush=True)


async def main(folder, broker_port):
    hass = await start(folder, int(broker_port))
    print(json.dumps({"entity": "started", "state": "on"}), flush=True)
    while line := await asyncio.to_thread(sys.stdin.readline):
        action, data = json.loads(line)
        await hass.services.async_call(*action.split("."), data, blocking=True)
    await hass.async_stop()


logging.basicConfig(level=logging.WARNING, format="%(levelname)s %(name)s: %(message)s")
asyncio.run(main(*sys.argv[1:]))
