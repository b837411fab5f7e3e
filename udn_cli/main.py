"""The entry point. Commands import the heavy packages only when they run, so --help is instant."""

import argparse
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

COMMANDS = {
    "solve": "find the optimum for a file of gains, a trace or a traffic",
    "train": "train an agent",
    "score": "measure agents against the optimum",
    "suites": "list the benchmark suites, or verify one",
    "paper": "reproduce the paper's experiments",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}. See {self.prog} --help.")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        from importlib import metadata

        print("udn-gym", metadata.version("udn-gym"))
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    about = "User association in ultra-dense networks, scored against the exact optimum."
    parser = _Parser(prog="udn", description=about, allow_abbrev=False)
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        module = importlib.import_module(f"udn_cli.commands.{name}")
        command = commands.add_parser(
            name, help=summary, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_: f"udn: warning: {message}\n"
    try:
        arguments = _parser().parse_args(argv)
        from udn_gym.files.account import flags_start_with
        from udn_gym.support.clashes import require_ours

        require_ours("oracle", "agents")
        with flags_start_with("--"):
            return arguments.run(arguments) or 0
    except KeyboardInterrupt:
        print("udn: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has left
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError, ImportError) as error:
        message = str(error)
        if isinstance(error, OSError) and error.filename:
            message = f"{error.filename}: {error.strerror}."
        printable = "".join(each if each.isprintable() else " " for each in message)
        print(f"udn: error: {printable}", file=sys.stderr)
        return 2
