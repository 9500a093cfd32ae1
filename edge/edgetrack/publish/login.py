"""How to reach a broker: its password and certificates, and words for what goes wrong."""

import socket
import ssl

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion
from paho.mqtt.reasoncodes import ReasonCode

from edgetrack.errors import InputError, SettingsError
from edgetrack.files import MAX_NESTED_BYTES, read_secret, read_text
from edgetrack.settings.publish import MqttSettings, parse_broker

CREDENTIAL_NAME = "mqtt-password"


class Login:
    """The `[mqtt]` settings with their files read. Raises SettingsError if one cannot be used."""

    def __init__(self, settings: MqttSettings) -> None:
        broker = parse_broker(settings.url or "")
        self.address = broker.address
        self.keepalive = settings.keepalive
        self._username = settings.username or broker.username
        self._password = _stored_password(settings) or broker.password
        if self._password and not self._username:
            raise SettingsError("there is an MQTT password but no user; set mqtt.username")
        authority, *own = (_read_pem(settings, key) for key in ("ca_file", "cert_file", "key_file"))
        self.tls = _tls_context(settings, authority) if broker.tls else None
        # Differs when a file has changed, though the settings that name it have not.
        self.fingerprint = hash((settings, self._password, authority, *own))

    def new_client(self, client_id: str, protocol: MQTTProtocolVersion) -> Client:
        client = Client(CallbackAPIVersion.VERSION2, client_id, protocol=protocol, reconnect_on_failure=False)
        if self._username:
            client.username_pw_set(self._username, self._password)
        if self.tls:
            client.tls_set_context(self.tls)
        return client


def explain_error(error: OSError) -> str:
    """Why a connection could not be made, and the remedy."""
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"its certificate is not trusted ({error.verify_message}); "
            "check mqtt.ca_file, the host's name and this board's clock"
        )
    if isinstance(error, ssl.SSLError):
        return f"TLS failed ({error.reason}); check that this port speaks TLS"
    if isinstance(error, socket.gaierror):
        return f"cannot find the host ({error.strerror}); check its name"
    return f"cannot connect ({error.strerror or 'timed out'}); check that the broker runs, and its address"


def explain_refusal(reason: ReasonCode) -> str:
    of_login = str(reason) in ("Not authorized", "Bad user name or password")
    return f"the broker refused us ({reason}); check {'mqtt.username and the password' if of_login else 'its log'}"


def _stored_password(settings: MqttSettings) -> str | None:
    if settings.password_file == "":
        return None
    return read_secret(settings.password_file, CREDENTIAL_NAME, "mqtt.password_file")


def _read_pem(settings: MqttSettings, key: str) -> str:
    """Without the accents that a bundle's comments may have, which `ssl` refuses."""
    path = getattr(settings, key)
    try:
        return read_text(path, MAX_NESTED_BYTES).encode("ascii", "ignore").decode() if path else ""
    except InputError as error:
        raise SettingsError(f"mqtt.{key}: {error}") from None


def _tls_context(settings: MqttSettings, authority: str) -> ssl.SSLContext:
    # A bare context checks the chain and the host name. Python 3.13's default one also asks
    # for extensions that home-made authorities lack.
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT) if settings.ca_file else ssl.create_default_context()
    if settings.ca_file:
        context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN  # an intermediate authority serves too
        try:
            context.load_verify_locations(cadata=authority)
        except (ssl.SSLError, ValueError):
            raise SettingsError(
                f"mqtt.ca_file: {settings.ca_file} holds no certificate; give a PEM file"
            ) from None
    if settings.cert_file:
        try:
            # With no password at all, OpenSSL would ask for one on the terminal.
            context.load_cert_chain(settings.cert_file, settings.key_file, password="")
        except ssl.SSLError:
            raise SettingsError(
                f"mqtt.cert_file: {settings.cert_file} and its key cannot be used; "
                "give a matching pair of PEM files without a passphrase"
            ) from None
    return context
