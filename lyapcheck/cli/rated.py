"""Prints the result of `rate`, in words and as JSON."""

from __future__ import annotations

from dataclasses import asdict

from lyapcheck.cli.output import Output
from lyapcheck.interface.rates import Rate
from lyapcheck.linear_rates.runs import INSTANCES
from lyapcheck.wording import replay_command

_SHARP = 1e-4


def show(output: Output, rate: Rate) -> None:
    values = ", ".join(f"{name} = {value:.6g}" for name, value in rate.parameters.items())
    kind, unit = ("an iteration", "per step") if rate.discrete else ("a flow", "in unit time")
    lead = f"The best of {len(rate.grid)} points: " if rate.grid and rate.exponent else ""
    output.say(f"{lead}{rate.method}, {kind}, with {values}:", *(f"  {line}" for line in rate.equations))
    output.say(f"Class: {rate.problems}.", "")
    if rate.exponent is None:
        output.say(f"No quadratic Lyapunov function was found{' at any point of the range' * bool(rate.grid)}.")
        output.say("That alone proves nothing: one of another form may exist.")
    else:
        how = "proved exactly" if rate.proved else "computed in floating point, and not proved"
        output.say(f"Exponent of r²: {rate.exponent:.6g} {unit}, {how}.", f"  V = {rate.lyapunov}")
        output.say(*[f"  where {rate.legend}"] * bool(rate.legend), f"  has V ≥ r² and {rate.inequality}.")
    for text in rate.assumes:
        output.say(f"Taken on trust: {text}.")
    output.say(f"Slowest problem found: {rate.limit:.6g} {unit}, for {rate.slowest}.")
    if rate.limit <= 0:
        output.say("So the method has no linear rate on this class.")
    elif rate.exponent:
        is_sharp = rate.exponent >= (1 - _SHARP) * rate.limit
        output.say("So the exponent is sharp." if is_sharp else "The true exponent lies between the two.")
    if rate.verdict:
        evidence = rate.reason or f"{rate.checks:,} checks on {INSTANCES} problems"
        output.say(f"On real trajectories: {rate.verdict} ({evidence}).")
    if rate.proof:
        output.say(f"Check the proof: {replay_command(rate.proof, ())}")
    if rate.plot:
        output.say(f"Plot: {rate.plot}")
    paths = {name: path and str(path.resolve()) for name, path in (("proof", rate.proof), ("plot", rate.plot))}
    output.document(asdict(rate) | paths)
