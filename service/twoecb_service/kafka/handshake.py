"""One plain, blocking visit to a broker, to learn why it cannot be used.

The client's own connections retry every failure alike and report a timeout. Here each step fails by itself:
the address, TLS, the Kafka protocol, the login, and the address that the cluster advertises.
"""

import socket
import ssl
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from kafka import errors
from kafka.net.sasl import get_sasl_mechanism
from kafka.protocol.metadata import ApiVersionsRequest, MetadataRequest
from kafka.protocol.parser import KafkaProtocol
from kafka.protocol.sasl import SaslAuthenticateRequest, SaslHandshakeRequest

from twoecb_service.errors import Refusal, Unreachable
from twoecb_service.kafka.settings.addresses import Address
from twoecb_service.kafka.settings.security import Login, Security

_HOSTNAME_MISMATCH = (62, 64)  # OpenSSL's codes for a name and for an IP address
_CLIENT_CERTIFICATE = "Set ssl.certificate.location and ssl.key.location to a certificate that the broker trusts."


class _Visit:
    def __init__(self, link: socket.socket) -> None:
        self._link = link
        self._protocol = KafkaProtocol(client_id="twoecb", receive_message_max_bytes=1 << 24)

    def ask(self, request: Any) -> Any:
        self._protocol.send_request(request)
        self._link.sendall(self._protocol.send_bytes())
        while data := self._link.recv(65536):
            for _, response in self._protocol.receive_bytes(data):
                return response
        raise ConnectionResetError("it closed the connection")


@contextmanager
def _visit(address: Address, tls: ssl.SSLContext | None, timeout: float) -> Iterator[_Visit]:
    """A connection on which the other side has answered as a Kafka broker."""
    link = socket.create_connection(address, timeout)
    if tls:
        link = tls.wrap_socket(link, server_hostname=address.host.rstrip("."))
    with link:
        visit = _Visit(link)
        visit.ask(ApiVersionsRequest(version=0))
        yield visit


def check_cluster(addresses: Sequence[Address], security: Security, timeout: float) -> None:
    def visit(address: Address) -> list[Address]:
        return _check_broker(address, security, timeout)

    reached, advertised = _first_to_answer(addresses, visit)
    if not advertised:
        raise Unreachable(f"The cluster at {reached} has no broker in service yet", "Try again when it has started.")
    if reached not in advertised:
        try:
            _first_to_answer(advertised, visit)
        except Unreachable as failure:
            raise Unreachable(
                f"{reached} answers, but not the address that it tells clients to use. {failure.cause}",
                "Check advertised.listeners on the broker.",
            ) from None


def _first_to_answer(
    addresses: Sequence[Address], visit: Callable[[Address], list[Address]]
) -> tuple[Address, list[Address]]:
    failures = []
    for address in addresses:
        try:
            return address, visit(address)
        except (OSError, errors.KafkaError) as error:
            reason = (error.strerror or str(error)) if isinstance(error, OSError) else "its answer is not Kafka's"
            failures.append(f"{address} ({reason})")
    raise Unreachable(
        f"No Kafka broker answers at {', '.join(failures)}",
        "Check the address and that the broker runs; `twoecb broker` starts a local one.",
    )


def _check_broker(address: Address, security: Security, timeout: float) -> list[Address]:
    """The brokers that this one advertises. An OSError or KafkaError means that it may answer later."""
    greeted = False
    try:
        with _visit(address, security.tls, timeout) as visit:
            greeted = True
            if security.login:
                _sign_in(visit, address, security, security.login)
            metadata = visit.ask(MetadataRequest(version=4, topics=[], allow_auto_topic_creation=False))
            return [Address(broker.host, broker.port) for broker in metadata.brokers]
    except (TimeoutError, ConnectionRefusedError, socket.gaierror):
        raise
    except (OSError, errors.KafkaError) as error:
        # A broker hangs up on the wrong protocol just as it does when it stops. Only a second visit tells which.
        refusal = (
            _login_wanted(address, security, timeout) if greeted else _tls_fault(error, address, security, timeout)
        )
        if refusal:
            raise refusal from None
        raise


def _tls_fault(error: Exception, address: Address, security: Security, timeout: float) -> Refusal | None:
    if isinstance(error, ssl.SSLCertVerificationError):
        remedy = (
            "Connect by a name that the certificate lists."
            if error.verify_code in _HOSTNAME_MISMATCH
            else "Set ssl.ca.location to the authority that issued it, or have the broker's certificate renewed."
        )
        return Refusal(f"The certificate of {address} is not trusted: {error.verify_message}", remedy)
    if security.tls is None:
        if not _speaks_tls(address, timeout):
            return None
        wanted = "SASL_SSL" if security.login else "SSL, or to SASL_SSL with a login"
        return Refusal(f"{address} expects TLS", f"Set security.protocol to {wanted}.")
    if alert := _alert_in(error):
        if "certificate" in alert or "unknown ca" in alert:
            return Refusal(f"{address} wants a client certificate that it trusts ({alert})", _CLIENT_CERTIFICATE)
        return Refusal(
            f"{address} broke off the TLS handshake ({alert})",
            "Check the client certificate, ssl.enabled.protocols and ssl.cipher.suites.",
        )
    try:
        with _visit(address, None, timeout):
            wanted = "SASL_PLAINTEXT" if security.login else "PLAINTEXT"
            return Refusal(f"{address} does not speak TLS", f"Use its TLS port, or set security.protocol to {wanted}.")
    except (OSError, errors.KafkaError):
        return None


def _alert_in(error: Exception) -> str | None:
    """The other side's reason for refusing a TLS handshake, if it gave one."""
    reason = getattr(error, "reason", None) or ""
    return reason.partition("ALERT_")[2].replace("_", " ").lower() or None


def _speaks_tls(address: Address, timeout: float) -> bool:
    """Nothing is sent but the greeting, and a certificate that nobody trusts is as good an answer as any."""
    try:
        with _visit(address, ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT), timeout):
            return True
    except (OSError, errors.KafkaError) as error:
        return isinstance(error, ssl.SSLCertVerificationError) or _alert_in(error) is not None


def _login_wanted(address: Address, security: Security, timeout: float) -> Refusal | None:
    if security.login:
        return None
    try:
        with _visit(address, security.tls, timeout) as visit:
            offered = visit.ask(SaslHandshakeRequest(version=1, mechanism="PLAIN")).mechanisms
    except (OSError, errors.KafkaError):
        return None
    if not offered:
        return None
    return Refusal(
        f"{address} expects a SASL login ({', '.join(sorted(offered))})",
        f"Set security.protocol to SASL_{security.protocol}, with sasl.mechanism, sasl.username and sasl.password.",
    )


def _sign_in(visit: _Visit, address: Address, security: Security, login: Login) -> None:
    offer = visit.ask(SaslHandshakeRequest(version=1, mechanism=login.mechanism))
    if offer.error_code == errors.IllegalSaslStateError.errno:
        raise Refusal(
            f"{address} takes no SASL login",
            f"Use its SASL port, or set security.protocol to {security.protocol.removeprefix('SASL_')}.",
        )
    if offer.error_code:
        raise Refusal(
            f"{address} does not offer SASL {login.mechanism}",
            f"Set sasl.mechanism to one that it does: {', '.join(sorted(offer.mechanisms))}.",
        )
    exchange = get_sasl_mechanism(login.mechanism)(host=address.host, **security.client_config())
    while not exchange.is_done():
        answer = visit.ask(SaslAuthenticateRequest(version=1, auth_bytes=exchange.auth_bytes()))
        if answer.error_code:
            raise login_refused(str(address), security)
        try:
            exchange.receive(answer.auth_bytes)
        except (ValueError, KeyError):
            raise Refusal(f"{address} failed to prove that it knows the password", "Check the address.") from None


def login_refused(broker: str, security: Security) -> Refusal:
    login = f" of user {security.login.username!r} by SASL {security.login.mechanism}" if security.login else ""
    return Refusal(
        f"{broker} refused the login{login}: wrong user name or password",
        "Check sasl.username and sasl.password, or sasl.jaas.config.",
    )
