// The closing chapter.

#import "parts.typ": *

#let tolerances = (
  rounding: [The error allowed for a computed quantity, relative to the terms that it was computed from],
  rtol: [The relative error asked of the integrator at each step],
  atol: [The absolute error asked of the integrator at each step],
  coarseness: [What both are multiplied by in turn, with the error bounds, if the integrator cannot finish],
  global_error: [The error allowed for a trajectory, in units of one step's],
  stated_error: [The same, where the declared accuracy of a supplied function sets the steps' tolerance],
  drift: [What rounding adds to a trajectory's error in unit time, relative to the field's terms],
  informative: [A check is above the noise if its error bound is below this share of what it compares],
  informative_share: [A claim holds only if this share of its instances is decided, and each inequality is above the noise on as many],
  converged: [A process has converged when its distance from the solutions has shrunk by this factor],
  tail: [It has converged to a point when it moves no further than that over this last share of its time],
  cut_share: [A claim holds only if at most this share of its trajectories ran out of budget],
  shaken: [The error of a plain loop, in units of how far it moves when its inputs move by their error bounds],
  rough_rtol: [The relative error of a rough run, which only finds how long a flow stays defined],
  difference_step: [The step of finite differences],
  kink: [A map has no derivative where its one-sided differences disagree by this share],
  epsilon: [The spacing of floating-point numbers at 1],
)

#let versions = [
  The run finished on #run.finished. Its seed was #run.seed, and it asked for #run.instances of each
  experiment#if run.dimension != none [, in dimension #run.dimension].
  #if run.options != "" [Its options were #code(run.options).]
  It used #listed(run.versions).
]

#let closing = block(above: 1.4em, small(text(fill: grey)[
  _Tightness_ is how near the closest check came to failing: 1 is sharp. A violation must exceed the error bounds of
  both sides, and is then recomputed. #versions
]))

#let method-chapter() = [
  = How the verdicts were reached

  A _claim_ is a set of inequalities with its hypotheses: a theorem, a step of a proof, a remark, the definition of a
  method, our correction of a false statement, or a _control_, which drops a hypothesis, or asks for
  more than the author meant, and so must fail. An
  _instance_ is a problem with the method's parameters and starting states.
  #if run.problem == none [Its constants are known by construction, and its solution is planted.]
  The hypotheses are tested on every instance. A _check_ compares the two sides of one inequality at one state, or at
  one time along a trajectory. An iteration is checked at every step. A flow is checked at about 70 times, and then
  between those where the sides come closest.

  Each side carries a bound on its error, from rounding and from integration, and a violation must exceed those bounds.
  It is then shrunk and recomputed, exactly or at high precision where the problem allows; each counterexample says how.
  Only then is the claim _refuted_. A statement that is known to be false also keeps a minimal counterexample, so
  that on our own problems its verdict does not hang on the seed.
  A claim is _inconclusive_ if a solver failed, if a violation could not be confirmed, if too many instances were left
  undecided, or if any one of its inequalities too seldom rose above the noise.

  A claim that no drawn instance refutes is then _attacked_. Where its code can run on formal vectors, a semidefinite
  program gives its worst case over the whole class, and the real code runs on a problem that is built from that.
  Otherwise a search climbs from the closest instances, for a fixed number of evaluations. Each claim says which.

  _Tightness_ says how near the closest check of all came to failing: 1 is sharp, and more is a violation. For a rate it is
  the claimed exponent over the observed one, where a constant factor can let it pass 1 without a violation.

  == What sampling cannot show

  - A claim that holds here may fail on a problem that was not tried, or by less than the error bounds.
  - No finite run shows a limit. A trajectory can refute convergence only where a known rate gives a time by which it
    must have converged. Elsewhere it is either seen to converge, or counted as _undecided_. So is one that runs out
    of budget, after it is checked as far as it got.
  - An exact proof derives one inequality, at a state or after a fixed number of steps, on the stated range, from the method's definition and from
    facts about the class of problems, which #code("lyapcheck certify --json") lists. It does not cover the existence
    of the trajectory, or the argument that leads from the inequality to convergence.
  - What is checked is our reading of the paper. Each claim names its source, so that the two can be compared.
    A paper's chapter names the parts of it that no claim covers.

  == Tolerances

  #block(sticky: true)[
    One policy serves every claim, and no claim has a tolerance of its own.
    #if run.accuracy != none [The supplied function was declared accurate to #say(run.accuracy).]
  ]
  #block(breakable: false, small(ruled(
    (1fr, auto),
    ([Meaning], [Value]),
    align: (left, right),
    ..run.tolerances.pairs().map(((name, value)) => (tolerances.at(name, default: name), say(value))).flatten(),
  )))

  == Seed and versions

  #versions
]
