import json

from click.testing import CliRunner

from reservoirs.cli import headrace


def call(*arguments):
    return CliRunner().invoke(headrace, list(map(str, arguments)), catch_exceptions=False)


def call_json(*arguments):
    result = call(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def refusal(*arguments):
    result = call(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    return result.stderr
