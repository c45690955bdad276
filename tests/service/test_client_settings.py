"""Client settings are read as kcat and Java read them, and the harmful or unknown ones are refused by name."""

import pytest
from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer, errors

from twoecb_service.errors import Refusal
from twoecb_service.kafka.connection import Connection
from twoecb_service.kafka.settings import names
from twoecb_service.kafka.settings.sources import gather

BROKER = "broker.example:9092"
SECRET = "s3cr3t+Value/x"
SASL = {"security.protocol": "SASL_PLAINTEXT", "sasl.mechanism": "PLAIN"}

JAVA_FILE = f"""\
# Connection of producers, consumers and admin clients
bootstrap.servers=broker.example\\:9092
security.protocol = SASL_SSL
sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required \\
    username='KEY' \\
    password='{SECRET}';
sasl.mechanism: PLAIN
! tuning
client.dns.lookup=use_all_dns_ips
session.timeout.ms 45000
acks=all
key.serializer=org.apache.kafka.common.serialization.StringSerializer
schema.registry.url=https://{{{{ SR_ENDPOINT }}}}
basic.auth.credentials.source=USER_INFO
basic.auth.user.info={{{{ SR_API_KEY }}}}:{{{{ SR_API_SECRET }}}}
"""
KCAT_FILE = f"""\
metadata.broker.list=SASL_SSL://{BROKER}
security.protocol=sasl_ssl
sasl.mechanisms=PLAIN
sasl.username=KEY
sasl.password={SECRET}
api.version.request=true
session.timeout.ms=45000
"""


@pytest.fixture
def file_of(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "client.properties"
        path.write_bytes(text.encode(encoding))
        return path

    return write


def refusal_of(settings, servers=BROKER):
    with pytest.raises(Refusal) as caught:
        Connection(servers, settings)
    return str(caught.value)


@pytest.mark.parametrize("text", [JAVA_FILE, KCAT_FILE], ids=["java", "kcat"])
@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_a_file_from_a_cloud_console_works_as_it_comes(file_of, text, encoding, newline):
    connection = Connection(None, gather(file_of(text.replace("\n", newline), encoding), {}, []))
    for config in (connection.consumer_config(), connection.producer_config(), connection.admin_config()):
        assert config["bootstrap_servers"] == [BROKER]
        assert (config["security_protocol"], config["sasl_mechanism"]) == ("SASL_SSL", "PLAIN")
        assert (config["sasl_plain_username"], config["sasl_plain_password"]) == ("KEY", SECRET)
        assert config["ssl_context"].check_hostname
    assert connection.consumer_config()["session_timeout_ms"] == 45000


@pytest.mark.parametrize(
    ("line", "password"),
    [
        (r"sasl.password=a\nb=c#d", r"a\nb=c#d"),
        (r'sasl.jaas.config=ScramLoginModule required username="u" password="a\\"b; \u00e9";', 'a"b; é'),
        (r"sasl.jaas.config=PlainLoginModule required username=u password=bare;", "bare"),
    ],
)
def test_a_password_arrives_as_its_own_client_would_read_it(file_of, line, password):
    settings = gather(file_of(line), {}, ["sasl.username=u"]) | SASL
    assert Connection(BROKER, settings).admin_config()["sasl_plain_password"] == password


def test_flags_override_the_environment_which_overrides_the_file(file_of):
    file = file_of("linger.ms=1\nbatch.size=1\nretries=1\nbootstrap.servers=other.example")
    environment = {"TWOECB_X_BATCH_SIZE": "2\n", "TWOECB_X_QUEUE_BUFFERING_MAX_MS": "2", "TWOECB_APP_ID": "x"}
    config = Connection(BROKER, gather(file, environment, ["linger_ms=3"])).producer_config(retries=9, max_block_ms=9)
    assert [config[name] for name in ("retries", "batch_size", "linger_ms", "max_block_ms")] == [1, 2, 3, 9]
    assert config["bootstrap_servers"] == [BROKER]


def test_every_tuning_reaches_a_client_and_no_client_gets_one_that_it_lacks():
    words = {"compression.type": "lz4", "client.dns.lookup": "use_all_dns_ips"}
    connection = Connection(BROKER, {name: words.get(name, "5") for name in names.TUNING})
    configs = {
        KafkaConsumer: connection.consumer_config(),
        KafkaProducer: connection.producer_config(),
        KafkaAdminClient: connection.admin_config(),
    }
    for client, config in configs.items():
        assert config.keys() <= client.DEFAULT_CONFIG.keys()
    assert {name.replace(".", "_") for name in names.TUNING} <= set().union(*configs.values())


@pytest.mark.parametrize(
    "setting",
    [
        "acks=1",
        "allow.auto.create.topics=true",
        "auto.offset.reset=latest",
        "check.crcs=false",
        "enable.auto.commit=true",
        "enable.idempotence=false",
        "group.id=mine",
        "isolation.level=read_uncommitted",
        "max.in.flight.requests.per.connection=6",
        "partition.assignment.strategy=range",
        "transactional.id=mine",
    ],
)
def test_a_setting_that_would_break_exactly_once_is_refused_by_name(setting):
    name, value = setting.split("=")
    assert f"{name} would break exactly-once" in refusal_of({name.replace(".", "_"): value})


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"sesion.timeout.ms": "1"}, "Unknown client setting sesion.timeout.ms. Did you mean session.timeout.ms?"),
        ({"session.timeout.ms": "10s"}, "session.timeout.ms cannot be '10s'"),
        ({"retries": "0"}, "retries cannot be '0'"),
        ({"security.protocol": "TLS"}, "PLAINTEXT, SSL, SASL_PLAINTEXT, SASL_SSL"),
        ({"sasl.password": SECRET}, "sasl.password has no effect without security.protocol"),
        ({"sasl.pasword": SECRET}, "Did you mean sasl.password?"),
        (SASL | {"sasl.mechanism": "GSSAPI"}, "PLAIN, SCRAM-SHA-256, SCRAM-SHA-512"),
        (SASL | {"sasl.oauthbearer.client.secret": SECRET}, "a way of signing in that twoecb lacks"),
        (SASL | {"sasl.username": "u"}, "needs a password"),
        (SASL | {"sasl.username": "{{ CLUSTER_API_KEY }}", "sasl.password": SECRET}, "placeholder"),
        (SASL | {"sasl.jaas.config": f'PlainLoginModule required password="{SECRET};'}, "sasl.jaas.config is not"),
    ],
)
def test_a_wrong_setting_is_named_and_its_secret_is_not(settings, words):
    line = refusal_of(settings)
    assert words in line
    assert SECRET not in line


@pytest.mark.parametrize("option", ['username="a"', f"password={SECRET}", 'tokenauth="true";'])
def test_a_jaas_line_without_its_backslash_is_told_so(file_of, option):
    with pytest.raises(Refusal, match="line 2 is not name=value") as caught:
        gather(file_of(f"sasl.jaas.config=PlainLoginModule required\n  {option}\n"), {}, [])
    assert "backslash" in caught.value.remedy
    assert SECRET not in str(caught.value)


@pytest.mark.parametrize("stray", ["hunter2", "aHVudGVyMg==", "correct horse", "=hunter2"])
def test_a_line_that_is_no_setting_is_located_but_not_quoted(file_of, stray):
    with pytest.raises(Refusal, match="line 3 is not name=value") as caught:
        gather(file_of(f"# login\nsasl.password=\n{stray}\n"), {}, [])
    assert stray[:6] not in str(caught.value)


@pytest.mark.parametrize(
    ("given", "read"), [("a, b:1", "a:9092,b:1"), ("[::1]:7", "[::1]:7"), ("SSL://a.example.:7", "a.example.:7")]
)
def test_addresses_are_read_in_their_usual_forms(given, read):
    assert Connection(given).bootstrap_servers == read


@pytest.mark.parametrize("given", ["", "a:b", "a:0", "a:70000", ":9092", "a..b", f"u:{SECRET}@a:1"])
def test_a_bad_address_is_refused_with_the_form_to_use(given):
    line = refusal_of({}, given)
    assert "HOST:PORT" in line
    assert SECRET not in line


def test_only_errors_that_waiting_cannot_mend_are_explained():
    explain = Connection(BROKER).explain
    wrapped = errors.KafkaError("cannot commit", errors.TopicAuthorizationFailedError({"edges"}))
    assert "access to topic 'edges'" in str(explain(wrapped))
    assert "transactional id" in str(explain(errors.KafkaError(str(errors.TransactionalIdAuthorizationFailedError()))))
    assert explain(errors.KafkaTimeoutError()) is None
    assert explain(errors.ProducerFencedError()) is None
