"""The alert rules, the dashboard and the OpenAPI description, each judged by its own ecosystem's tool."""

import json
import re
from enum import Enum
from inspect import get_annotations
from typing import get_args

import pytest
from grafana_foundation_sdk.cog.plugins import register_default_plugins
from grafana_foundation_sdk.models.dashboard import Dashboard

from tests.support.deployment import DEPLOY, alert_rules, load, passes
from twoecb_service.http.openapi import description


@pytest.mark.heavy
def test_the_rules_pass_their_cases():
    passes("promtool", "test", "rules", "prometheus/alerts_test.yml")


def test_the_scrape_configurations_are_valid():
    passes("promtool", "check", "config", *(f"prometheus/{name}.yml" for name in ("prometheus", "local", "kubernetes")))


def test_every_alert_has_a_case_that_fires_one_that_does_not_and_a_section_in_the_manual():
    alerts = {rule["alert"] for rule in alert_rules()}
    cases = [case for test in load("prometheus/alerts_test.yml")["tests"] for case in test["alert_rule_test"]]
    assert {case["alertname"] for case in cases if case["exp_alerts"]} == alerts
    assert {case["alertname"] for case in cases if not case["exp_alerts"]} == alerts
    page = (DEPLOY.parent / "docs/operations.md").read_text()
    assert set(re.findall(r"^### (Twoecb\w+)", page, re.MULTILINE)) == alerts


@pytest.mark.heavy
def test_the_openapi_description_is_valid():
    passes("openapi-spec-validator", "-", text=json.dumps(description()))


def strays(written, model, path=""):
    """Fields that Grafana's model dropped on reading them, and words that are not among its choices."""
    if isinstance(written, list):
        for index, (item, read) in enumerate(zip(written, model, strict=True)):
            yield from strays(item, read, f"{path}[{index}]")
    elif isinstance(written, dict):
        known = model.to_json()
        for name, value in written.items():
            if name in known:
                yield from strays(value, known[name], f"{path}.{name}")
            else:
                yield f"{path}.{name}"
        for name, hint in get_annotations(type(model), eval_str=True).items():
            choices = [kind for kind in (hint, *get_args(hint)) if isinstance(kind, type) and issubclass(kind, Enum)]
            if choices and getattr(model, name) not in (None, *choices[0]):
                yield f"{path}.{name}={getattr(model, name)}"


def test_the_dashboard_holds_only_what_grafanas_models_know():
    register_default_plugins()
    dashboard = load("grafana/dashboards/twoecb.json")
    assert list(strays(dashboard, Dashboard.from_json(dashboard))) == []

    dashboard["panels"][0]["options"] |= {"colourMode": "value", "graphMode": "wavy"}
    found = list(strays(dashboard, Dashboard.from_json(dashboard)))
    assert found == [".panels[0].options.colourMode", ".panels[0].options.graph_mode=wavy"]


def test_no_panel_covers_another_or_leaves_the_grid():
    places = [panel["gridPos"] for panel in load("grafana/dashboards/twoecb.json")["panels"]]
    cells = [(at["x"] + x, at["y"] + y) for at in places for x in range(at["w"]) for y in range(at["h"])]
    assert len(cells) == len(set(cells))
    assert max(x for x, _ in cells) < 24
