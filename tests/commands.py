"""Running fishmort as a user does."""

import json
import subprocess
import sys

FISHMORT = [sys.executable, "-m", "fishmort"]


def fishmort(*arguments, status=0, **options):
    done = subprocess.run([*FISHMORT, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def fishmort_json(*arguments, **options):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(fishmort(*arguments, "--json", **options).stdout, parse_constant=refuse)
