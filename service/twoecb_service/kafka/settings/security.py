"""Turns the security settings into one protocol, one TLS context and one login."""

import re
import ssl
from collections.abc import Mapping
from dataclasses import dataclass, field

from twoecb_service import logs
from twoecb_service.errors import Refusal
from twoecb_service.kafka.settings.names import choice
from twoecb_service.kafka.settings.sources import unescaped

PROTOCOLS = ("PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL")
MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")

_JAAS_OPTION = r"""(\w+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|([^\s;"']+)(?=[\s;]|$))"""
_JAAS = re.compile(
    rf"\s*[\w.]*\b(?P<module>Plain|Scram)LoginModule\s+(?i:required|requisite|sufficient|optional)"
    rf"(?P<options>(?:\s+{_JAAS_OPTION})*)\s*;?\s*"
)


@dataclass(frozen=True)
class Login:
    mechanism: str
    username: str
    password: str = field(repr=False)


@dataclass(frozen=True)
class Security:
    protocol: str
    tls: ssl.SSLContext | None
    login: Login | None

    def client_config(self) -> dict[str, object]:
        config: dict[str, object] = {"security_protocol": self.protocol, "ssl_context": self.tls}
        if self.login:
            username = self.login.username
            if self.login.mechanism != "PLAIN":
                # RFC 5802 wants these two escaped, and the client does not do it.
                username = username.replace("=", "=3D").replace(",", "=2C")
            config["sasl_mechanism"] = self.login.mechanism
            config["sasl_plain_username"] = username
            config["sasl_plain_password"] = self.login.password
        return config


def security_of(settings: Mapping[str, str]) -> Security:
    if "security.protocol" not in settings:
        for name in settings:
            if name.startswith(("ssl.", "sasl.")):
                raise Refusal(
                    f"The client setting {name} has no effect without security.protocol",
                    "Set security.protocol to SSL, SASL_SSL or SASL_PLAINTEXT.",
                )
    protocol = choice("security.protocol", settings.get("security.protocol", "PLAINTEXT"), PROTOCOLS)
    tls = None
    if protocol.endswith("SSL"):
        # Imported late, since reading certificates loads a large library.
        from twoecb_service.kafka.settings.tls import context_of

        tls = context_of(settings)
    return Security(protocol, tls, _login_of(settings) if protocol.startswith("SASL") else None)


def _login_of(settings: Mapping[str, str]) -> Login:
    mechanism = settings.get("sasl.mechanism")
    if mechanism is not None:
        mechanism = choice("sasl.mechanism", mechanism, MECHANISMS)
    options: dict[str, str] = {}
    if "sasl.jaas.config" in settings:
        module, options = _read_jaas(settings["sasl.jaas.config"])
        if mechanism is None and module == "Plain":
            mechanism = "PLAIN"
    if mechanism is None:
        raise Refusal("SASL needs a mechanism", f"Set sasl.mechanism to one of: {', '.join(MECHANISMS)}.")
    username = settings.get("sasl.username", options.get("username"))
    password = settings.get("sasl.password", options.get("password"))
    if not username or not password:
        raise Refusal(
            f"SASL {mechanism} needs a {'password' if username else 'user name'}",
            "Set sasl.username and sasl.password, or sasl.jaas.config.",
        )
    for name, value in (("user name", username), ("password", password)):
        if re.fullmatch(r"\{\{ ?\w+ ?\}\}", value):
            raise Refusal(f"The SASL {name} is still the placeholder of a template", "Put the real one in its place.")
        if re.search("[\0\ud800-\udfff]", value):
            raise Refusal(f"The SASL {name} is not UTF-8 text", "Check the encoding of the place that it comes from.")
    logs.keep_secret(password)
    return Login(mechanism, username, password)


def _read_jaas(text: str) -> tuple[str, dict[str, str]]:
    """The kind of login module, and its options."""
    match = _JAAS.fullmatch(text)
    if not match:
        raise Refusal(
            "The client setting sasl.jaas.config is not a PlainLoginModule or ScramLoginModule entry",
            'Write it like: PlainLoginModule required username="NAME" password="SECRET";',
        )
    options = {
        name: unescaped(double_quoted or single_quoted) or bare
        for name, double_quoted, single_quoted, bare in re.findall(_JAAS_OPTION, match["options"])
    }
    if options.get("tokenauth", "").lower() == "true":
        raise Refusal("sasl.jaas.config asks for a delegation token, which twoecb lacks", "Use a user's password.")
    return match["module"], options
