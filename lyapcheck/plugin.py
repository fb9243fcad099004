"""Makes each claim in a test module a pytest test. It imports nothing of ours until it meets one."""

from __future__ import annotations

from collections.abc import Generator
from pathlib import Path
from typing import TYPE_CHECKING, cast

import pytest

if TYPE_CHECKING:
    from lyapcheck.interface.batch import Verified
    from theorems.language.claim import Claim

_VERIFIED = pytest.StashKey["dict[Claim, Verified]"]()
_SEEN = pytest.StashKey["set[Claim]"]()


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("lyapcheck").addoption
    add("--lyapcheck-report", metavar="FILE.pdf", type=Path, help="write the report of the claims that ran")
    add("--lyapcheck-seed", metavar="N", type=int, default=0, help="the seed of the claims' instances")
    add("--lyapcheck-instances", metavar="N", type=int, default=32, help="how many instances each claim gets")


def pytest_configure(config: pytest.Config) -> None:
    if (path := config.option.lyapcheck_report) and not hasattr(config, "workerinput"):
        path = config.invocation_params.dir / path
        if path.suffix.lower() != ".pdf" or path.is_dir() or not path.parent.is_dir():
            raise pytest.UsageError(f"--lyapcheck-report needs the name of a PDF in a folder that exists, not {path}")
        config.pluginmanager.register(_Report(path))


@pytest.hookimpl(tryfirst=True)
def pytest_pycollect_makeitem(collector: pytest.Collector, name: str, obj: object) -> list[pytest.Item] | None:
    obj = list(obj.values()) if type(obj) is dict else obj
    held = cast("list[Claim]", obj if type(obj) in (list, tuple) else [obj])
    if not (claims := dict.fromkeys(one for one in held if _is_claim(type(one)))):
        return None
    seen, items = collector.stash.setdefault(_SEEN, set()), list[pytest.Item]()
    for claim in (claim for claim in claims if claim not in seen and not name.startswith("_")):
        seen.add(claim)
        count = sum(one.id == claim.id for one in seen)  # a factory's claims may share an id
        title = f"{claim.id}[{count}]" if count > 1 else str(claim.id)
        items.append(item := ClaimItem.from_parent(collector, name=title, claim=claim))
        for mark in getattr(claim, "pytestmark", ()):
            if mark.name == "parametrize":
                raise collector.CollectError(f"{claim.id}: a claim takes its parameters in @lc.claim, as in N=[1, 2]")
            item.own_markers.append(mark)
            item.keywords[mark.name] = mark
    return items


def _is_claim(kind: type) -> bool:
    """Tells whether a type is `Claim` by its name, which needs no import."""
    return kind.__name__ == "Claim" and kind.__module__.endswith("theorems.language.claim")


class ClaimItem(pytest.Item):
    def __init__(self, name: str, parent: pytest.Collector, claim: Claim, **options: object) -> None:
        super().__init__(name, parent, **options)  # type: ignore[arg-type]
        self.claim = claim

    def _batch(self) -> list[Claim]:
        """Returns the claims to check along with this one.

        A module's claims run together, to share trajectories and workers, unless xdist deals them out singly.
        """
        given = getattr(self.config, "workerinput", None)
        if given and not any(f"load{scope}" in " ".join(self._words()) for scope in ("scope", "file")):
            return [self.claim]
        siblings = [item for item in self.session.items if isinstance(item, ClaimItem) and item.parent is self.parent]
        done = self.config.stash[_VERIFIED]
        return [one.claim for one in siblings if one is self or not (one.may_be_skipped or one.claim in done)]

    @property
    def may_be_skipped(self) -> bool:
        return any(mark.name in ("skip", "skipif", "xfail") for mark in self.iter_markers())

    def _words(self) -> list[str]:
        return [*self.config.workerinput["mainargv"], *self.config.getini("addopts")]  # type: ignore[attr-defined]

    @property
    def verified(self) -> Verified:
        from lyapcheck.interface.batch import verify_each

        done, option = self.config.stash.setdefault(_VERIFIED, {}), self.config.option
        if self.claim not in done:
            done |= verify_each(
                self._batch(), option.lyapcheck_seed, option.lyapcheck_instances, bool(option.lyapcheck_report)
            )
        return done[self.claim]

    def runtest(self) -> None:
        if failure := self.verified.failure:
            pytest.fail(failure, pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item, call: pytest.CallInfo[None]
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    """Attaches a claim's record to its test's report, which xdist brings back from its workers."""
    report = yield
    if isinstance(item, ClaimItem) and call.when == "call" and item.claim in item.config.stash.get(_VERIFIED, {}):
        report.lyapcheck = item.verified.piece  # type: ignore[attr-defined]
    return report


class _Report:
    def __init__(self, path: Path) -> None:
        self.path, self.pieces, self.said = path, dict[str, str](), ""

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if piece := getattr(report, "lyapcheck", None):
            self.pieces[report.nodeid] = piece

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        self.said = f"No claim ran, so {self.path} was not written."
        if self.pieces:
            from lyapcheck.interface.batch import write_report

            try:
                write_report(self.pieces, self.path)
                self.said = f"Report: {self.path}"
            except OSError as error:
                self.said, session.exitstatus = f"Error: cannot write {self.path}: {error.strerror}", pytest.ExitCode(2)

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        terminalreporter.write_line(self.said)
