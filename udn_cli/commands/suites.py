"""List the fixed benchmark suites, or solve one again and compare with its stored results."""

import argparse

from udn_cli import options

_OPEN_SECONDS = 5.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--verify", metavar="NAME", help="solve this suite again")
    options.add(parser, "the objective whose stored optima are verified", options.OBJECTIVE)
    options.add(
        parser, f"solving (an open suite gets {_OPEN_SECONDS:g} s a network)", options.ORACLE
    )
    options.add(parser, "spreading the work", options.SWEEP)


def run(arguments: argparse.Namespace) -> int:
    import oracle
    from oracle.solution import raised
    from oracle.suites.store import stored_objectives
    from udn_cli import inputs
    from udn_gym.support.plural import counted
    from udn_gym.support.text import plain_table

    if arguments.verify is None:
        options.refuse(
            arguments, options.OBJECTIVE | options.ORACLE | options.SWEEP, "without --verify"
        )
        rows = [["suite", "what", "optima stored for", "size", "proved"]]
        for suite in map(oracle.load_suite, oracle.suite_names()):
            proved = sum(solution.optimal for solution in suite.solutions)
            objectives = ", ".join(
                map(suite.task.aim, [suite.objective, *stored_objectives(suite.name)])
            )
            rows.append([suite.name, suite.description, objectives, str(len(suite)), str(proved)])
        print(plain_table(rows, left=3))
        return 0

    suite = inputs.suite_from(arguments.verify, arguments)
    if not suite.stored:
        raise ValueError(f"{suite.name} stores no optima for {suite.objective}. See udn suites.")
    chosen = options.oracle_options(arguments)
    if not all(solution.optimal for solution in suite.solutions):
        chosen.setdefault("time_limit", _OPEN_SECONDS)
    fresh = oracle.solve_many(suite, **chosen)
    disagreements = suite.disagreements(fresh)
    pairs = list(zip(suite.solutions, fresh, strict=True))
    confirmed = sum(new.upper_bound <= raised(old.upper_bound) for old, new in pairs)
    improved = sum(new.value > raised(old.value) for old, new in pairs)
    for line in disagreements:
        print(line)
    print(
        f"{suite.name}: {counted(len(suite), suite.noun)}, "
        f"{counted(len(disagreements), 'disagreement')}. "
        f"Optimum or bound proved again on {confirmed}; stored value beaten on {improved}."
    )
    return 1 if disagreements else 0
