"""Builds the TLS context that every client shares, from PEM and PKCS12, whichever a file turns out to be."""

import logging
import os
import secrets
import ssl
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes
from cryptography.hazmat.primitives.serialization import pkcs12

from twoecb_service.errors import Refusal
from twoecb_service.kafka.settings.names import choice, flag

log = logging.getLogger(__name__)

_PEM_MARK = b"-----BEGIN"
_JAVA_STORE_MARKS = (b"\xfe\xed\xfe\xed", b"\xce\xce\xce\xce")
_VERSIONS = {"TLSv1.2": ssl.TLSVersion.TLSv1_2, "TLSv1.3": ssl.TLSVersion.TLSv1_3}

Settings = Mapping[str, str]


def context_of(settings: Settings) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    # As in Java, whatever the trust store holds is trusted, root or not.
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    _limit_versions(context, settings)
    _limit_ciphers(context, settings)
    _choose_checks(context, settings)
    _load_authorities(context, settings)
    _load_revocations(context, settings)
    _load_identity(context, settings)
    return context


def _limit_versions(context: ssl.SSLContext, settings: Settings) -> None:
    names = settings.get("ssl.enabled.protocols", ",".join(_VERSIONS)).replace(",", " ").split()
    versions = [_VERSIONS[name] for name in names if name in _VERSIONS]
    if not versions:
        raise Refusal("ssl.enabled.protocols has no version of TLS that is still safe", "Add TLSv1.2 or TLSv1.3.")
    context.minimum_version, context.maximum_version = min(versions), max(versions)


def _limit_ciphers(context: ssl.SSLContext, settings: Settings) -> None:
    if ciphers := settings.get("ssl.cipher.suites"):
        try:
            context.set_ciphers(ciphers)
        except ssl.SSLError:
            raise Refusal(
                "ssl.cipher.suites names no TLS 1.2 cipher that OpenSSL has",
                "Use OpenSSL's names, such as ECDHE-RSA-AES256-GCM-SHA384, or remove it.",
            ) from None


def _choose_checks(context: ssl.SSLContext, settings: Settings) -> None:
    def is_on(name: str) -> bool:
        return flag(name, settings.get(name, "true"))

    name = "ssl.endpoint.identification.algorithm"
    identifies = choice(name, settings.get(name, "https") or "none", ("https", "none")) == "https"
    verifies = is_on("enable.ssl.certificate.verification")
    context.check_hostname = is_on("ssl.check.hostname") and identifies and verifies
    if not verifies:
        context.verify_mode = ssl.CERT_NONE
        log.warning("certificates are not verified, so anyone on the network can pose as the broker")


def _load_authorities(context: ssl.SSLContext, settings: Settings) -> None:
    location = settings.get("ssl.ca.location", "")
    if settings.get("ssl.ca.pem"):
        authorities = _certificates(*_material(settings, "ssl.ca.pem"))
    elif location in ("", "probe"):  # librdkafka's word for the system's store
        context.load_default_certs()
        return
    elif Path(location).expanduser().is_dir():
        context.load_verify_locations(capath=Path(location).expanduser())
        return
    else:
        data, origin = _material(settings, "ssl.ca.location")
        if _PEM_MARK in data:
            authorities = _certificates(data, origin)
        else:
            _, authorities = _open_store(data, origin, settings, "ssl.truststore.password")
    context.load_verify_locations(cadata=_as_pem(authorities).decode())


def _load_revocations(context: ssl.SSLContext, settings: Settings) -> None:
    if location := settings.get("ssl.crl.location"):
        data, origin = _material(settings, "ssl.crl.location")
        try:
            x509.load_pem_x509_crl(data)
            context.load_verify_locations(cafile=Path(location).expanduser())
        except (ValueError, ssl.SSLError):
            raise Refusal(f"{origin} holds no revocation list", "Give one in PEM form.") from None
        context.verify_flags |= ssl.VERIFY_CRL_CHECK_LEAF


def _load_identity(context: ssl.SSLContext, settings: Settings) -> None:
    """Our own certificate and key, for mutual TLS. One file may hold both."""

    def first_set(*names: str) -> str | None:
        return next((name for name in names if settings.get(name)), None)

    chain_setting = first_set("ssl.certificate.pem", "ssl.certificate.location", "ssl.keystore.location")
    key_setting = first_set("ssl.key.pem", "ssl.key.location")
    if chain_setting is None:
        if key_setting:
            raise Refusal(f"{key_setting} is set, but no certificate to go with it", "Set ssl.certificate.location.")
        return
    data, origin = _material(settings, chain_setting)
    if _PEM_MARK in data or key_setting:
        chain = _certificates(data, origin)
        key = _private_key(*(_material(settings, key_setting) if key_setting else (data, origin)), settings)
    else:
        stored_key, chain = _open_store(data, origin, settings, "ssl.keystore.password")
        if stored_key is None:
            raise Refusal(f"{origin} holds no private key", "Give the key store here, not the trust store.")
        key = stored_key
    if key.public_key() != chain[0].public_key():
        raise Refusal(f"The private key is not that of the first certificate in {origin}", "Give a matching pair.")
    # The ssl module reads a key only from a file, so it gets one under a password that is used once.
    password = secrets.token_hex().encode()
    locked_key = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.BestAvailableEncryption(password)
    )
    with _as_file(locked_key + _as_pem(chain)) as path:
        try:
            context.load_cert_chain(path, password=password)
        except ssl.SSLError as error:
            raise Refusal(f"OpenSSL refuses {origin}: {error.reason}", "Have a new certificate issued.") from None


def _material(settings: Settings, name: str) -> tuple[bytes, str]:
    """The bytes that a setting holds or points to, and what to call them in an error."""
    value = settings[name]
    if name.endswith(".pem"):
        return value.replace("\\n", "\n").encode(errors="replace"), name
    if _PEM_MARK.decode() in value:
        raise Refusal(f"{name} holds PEM text, not a path", "Use ssl.ca.pem, ssl.certificate.pem or ssl.key.pem.")
    try:
        return Path(value).expanduser().read_bytes(), f"{value} ({name})"
    except OSError as error:
        # A very long "path" is more likely a key in the wrong setting.
        shown = f"{value} ({name})" if len(value) < 200 else name
        raise Refusal(f"Cannot read {shown}: {error.strerror}", "Check the path and its permissions.") from None


def _certificates(data: bytes, origin: str) -> list[x509.Certificate]:
    try:
        return x509.load_pem_x509_certificates(data)
    except ValueError:
        raise Refusal(f"{origin} holds no readable certificate", "Give one in PEM form.") from None


def _private_key(data: bytes, origin: str, settings: Settings) -> PrivateKeyTypes:
    if b"PRIVATE KEY-----" not in data:
        raise Refusal(f"{origin} holds no private key", "Set ssl.key.location to the key, in PEM form.")
    password = _password(settings, "ssl.key.password") if b"ENCRYPTED" in data else None
    try:
        return serialization.load_pem_private_key(data, password)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise Refusal(f"Cannot open the private key in {origin}", "Check the key and ssl.key.password.") from None


def _open_store(
    data: bytes, origin: str, settings: Settings, password_setting: str
) -> tuple[PrivateKeyTypes | None, list[x509.Certificate]]:
    if data.startswith(_JAVA_STORE_MARKS):
        raise Refusal(
            f"{origin} is a JKS store, which only Java reads",
            "Convert it: keytool -importkeystore -srckeystore OLD.jks -destkeystore NEW.p12 -deststoretype PKCS12",
        )
    try:
        key, own, others = pkcs12.load_key_and_certificates(data, _password(settings, password_setting))
    except (ValueError, UnsupportedAlgorithm):
        raise Refusal(f"Cannot open {origin} as PEM or PKCS12", f"Check the file and {password_setting}.") from None
    if own is None and not others:
        raise Refusal(f"{origin} holds no certificate", "Check the path.")
    return key, [own, *others] if own else others


def _password(settings: Settings, name: str) -> bytes | None:
    return os.fsencode(settings.get(name, "")) or None


def _as_pem(certificates: list[x509.Certificate]) -> bytes:
    return b"".join(certificate.public_bytes(serialization.Encoding.PEM) for certificate in certificates)


@contextmanager
def _as_file(data: bytes) -> Iterator[str]:
    """A path that reads as this data: in memory where the system allows, since a container may have no /tmp."""
    if hasattr(os, "memfd_create") and os.path.isdir("/proc/self/fd"):
        with open(os.memfd_create("identity"), "wb", buffering=0) as memory:
            memory.write(data)
            yield f"/proc/self/fd/{memory.fileno()}"
    else:
        with tempfile.NamedTemporaryFile(buffering=0) as file:
            file.write(data)
            yield file.name
