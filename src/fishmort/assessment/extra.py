"""JAX is an optional extra. This says how to get it, without importing it."""

import shlex
import sys

REQUIREMENT = "jax>=0.10"


def how_to_install() -> str:
    command = shlex.join([sys.executable, "-m", "pip", "install", REQUIREMENT])
    return f"the integrated model needs JAX, the `assessment` extra. Install it with: {command}"
