"""The Dockerfile, compose file and Kubernetes manifests: valid, and in step with the service and with each other."""

import re
from pathlib import PurePosixPath

import pytest

from tests.support.deployment import DEPLOY, load, passes
from twoecb_service.cli.commands import run

DOCKERFILE = (DEPLOY / "Dockerfile").read_text()
COMPOSE = load("compose.yaml")
DEPLOYMENT = load("kubernetes/deployment.yaml")["spec"]
POD = DEPLOYMENT["template"]["spec"]
(CONTAINER,) = POD["containers"]
POD_ENVIRONMENT = {variable["name"]: variable["value"] for variable in CONTAINER["env"]}
IMAGE_ENVIRONMENT = dict(re.findall(r"(TWOECB_\w+)=(\S+)", DOCKERFILE.rpartition("\nFROM ")[2]))


def test_the_dockerfile_passes_its_linter():
    passes("hadolint", "Dockerfile")


@pytest.mark.heavy
def test_the_compose_file_follows_its_schema():
    passes("check-jsonschema", "--builtin-schema", "vendor.compose-spec", "compose.yaml")


def test_the_manifests_follow_their_schemas():
    manifests = list((DEPLOY / "kubernetes").glob("*.yaml"))
    assert passes("kubernetes-validate", "--strict", *manifests).count(" passed ") == len(manifests) == 3


def test_what_the_image_copies_exists_and_is_let_into_the_build():
    let_in = re.findall(r"^!([^/\n]+)", (DEPLOY.parent / ".dockerignore").read_text(), re.MULTILINE)
    copied = [name for line in re.findall(r"^COPY ([^-].*)", DOCKERFILE, re.MULTILINE) for name in line.split()[:-1]]
    assert sorted(copied) == sorted(let_in)
    assert all((DEPLOY.parent / name).exists() for name in copied)


@pytest.mark.parametrize(
    "environment",
    [IMAGE_ENVIRONMENT, COMPOSE["services"]["twoecb"]["environment"], POD_ENVIRONMENT],
    ids=["image", "compose", "kubernetes"],
)
def test_every_variable_is_a_flag_of_run_with_a_value_that_it_takes(environment):
    flags = {flag.envvar: flag for flag in run.command.params}
    assert environment and set(environment) <= set(flags)
    for name, value in environment.items():
        if not value.startswith("/"):
            flags[name].type.convert(value, flags[name], None)


def test_compose_publishes_on_loopback_and_mounts_what_exists():
    services = COMPOSE["services"].values()
    assert {port.rsplit(":", 2)[0] for service in services for port in service["ports"]} == {"127.0.0.1"}
    for source in (volume.split(":")[0] for service in services for volume in service.get("volumes", [])):
        assert (DEPLOY / source).exists() if source.startswith("./") else source in COMPOSE["volumes"]


def test_the_parts_of_compose_find_each_other():
    kafka, service = COMPOSE["services"]["kafka"], COMPOSE["services"]["twoecb"]
    broker = (DEPLOY / "compose-kafka.properties").read_text().partition("bootstrap.servers=")[2].strip()
    assert f"NETWORK://{broker}" in kafka["environment"]["KAFKA_ADVERTISED_LISTENERS"].split(",")
    files = {value for value in service["environment"].values() if value.startswith("/")}
    assert files == {f"/run/secrets/{name}" for name in service["secrets"]}
    port = IMAGE_ENVIRONMENT["TWOECB_HTTP"].rpartition(":")[2]
    (job,) = load("prometheus/prometheus.yml")["scrape_configs"]
    assert job["static_configs"] == [{"targets": [f"twoecb:{port}"]}]


def test_the_parts_of_kubernetes_find_each_other():
    labels = DEPLOYMENT["template"]["metadata"]["labels"]
    assert load("kubernetes/service.yaml")["spec"]["selector"] == labels
    assert load("kubernetes/disruption-budget.yaml")["spec"]["selector"] == DEPLOYMENT["selector"]
    assert DEPLOYMENT["selector"] == {"matchLabels": labels}
    assert IMAGE_ENVIRONMENT["TWOECB_HTTP"] == f"0.0.0.0:{CONTAINER['ports'][0]['containerPort']}"
    assert f"\nUSER {POD['securityContext']['runAsUser']}:" in DOCKERFILE
    folders = {str(PurePosixPath(value).parent) for value in POD_ENVIRONMENT.values() if value.startswith("/")}
    assert folders == {mount["mountPath"] for mount in CONTAINER["volumeMounts"]}


def test_no_probe_that_kills_waits_for_a_restore():
    paths = [CONTAINER[f"{kind}Probe"]["httpGet"]["path"] for kind in ("startup", "liveness", "readiness")]
    assert paths == ["/healthz", "/healthz", "/readyz"]


def test_an_update_or_a_drain_can_always_take_one_pod_and_never_both():
    assert DEPLOYMENT["replicas"] == 2
    assert DEPLOYMENT["strategy"]["rollingUpdate"] == {"maxSurge": 0, "maxUnavailable": 1}
    assert load("kubernetes/disruption-budget.yaml")["spec"]["maxUnavailable"] == 1
    assert "requiredDuringSchedulingIgnoredDuringExecution" not in POD["affinity"]["podAntiAffinity"]


def test_the_vertex_limit_is_reached_before_the_memory_limit():
    resources = CONTAINER["resources"]
    assert resources["requests"]["memory"] == resources["limits"]["memory"]
    needed = int(POD_ENVIRONMENT["TWOECB_MAX_VERTICES"]) * (600 + 100) + 512 * 2**20
    assert needed <= int(resources["limits"]["memory"].removesuffix("Gi")) * 2**30
