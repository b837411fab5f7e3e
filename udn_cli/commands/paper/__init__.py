"""Run both experiments of Gotsis, Stefanatos and Alexiou (2015), and compare each of the paper's
claims with our result. The folder gets three figures as PNG and PDF. "density" and "antenna_budget"
show the two experiments, with 95% bootstrap bands. "snapshot" shows the baseline beside the
optimum, on the one of 25 drops that has the median gain. means.csv has the figures' data, drops.csv
has every drop, claims.md and claims.csv have the claims, and settings.json has the settings. With
fewer than 30 drops there are no intervals, and every verdict is "unclear". cache.sqlite keeps the
solves, so repeat an interrupted command to resume it.
"""

import argparse
from pathlib import Path

from udn_cli import options

_READING = {name: options.RADIO[name] for name in ("path_loss", "los", "shadowing")}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", default="paper-results", metavar="FOLDER", help="(paper-results)")
    parser.add_argument("--drops", type=int, default=200, metavar="N", help="for each point (200)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="(0)")
    parser.add_argument("--agent", help="add this agent's curve; see udn score")
    parser.add_argument(
        "--average",
        choices=["db", "linear"],
        default="db",
        help="how the links' SNR is averaged to set the power (db)",
    )
    options.add(parser, "other readings of the channel", _READING)
    options.add(
        parser, "solving (the cache is FOLDER/cache.sqlite)", options.ORACLE | options.SWEEP
    )


def run(arguments: argparse.Namespace) -> None:
    from udn_cli import players
    from udn_cli.commands.paper import experiments, outputs

    folder = Path(arguments.out)
    cache = arguments.cache or folder / "cache.sqlite"
    options.check_outputs([(path, None) for path in (*(folder / n for n in outputs.FILES), cache)])
    channel = options.given(arguments, _READING)
    setup = experiments.Setup(arguments.drops, arguments.seed, arguments.average, channel)
    agent = None if arguments.agent is None else players.agent_from(arguments.agent)
    results = experiments.run(setup, agent, options.oracle_options(arguments) | {"cache": cache})
    settings = vars(setup) | options.given(arguments, ["agent", *options.ORACLE])
    print(outputs.write(folder, results, settings))
    print(f"\nWrote the data and the figures to {folder}.")
