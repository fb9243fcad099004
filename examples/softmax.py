"""A smooth maximum of three affine functions, minimised on a disc.

lyapcheck solve examples/softmax.py --plot softmax.png
lyapcheck verify --problem examples/softmax.py
"""

import numpy as np
from scipy.optimize import NonlinearConstraint
from scipy.special import logsumexp, softmax

import lyapcheck

A = np.array([[1.0, 0.0], [0.0, 1.0], [-1.0, -1.0]])
target = np.array([3.0, 1.0])

problem = lyapcheck.program(
    lambda x: logsumexp(A @ x) + (x - target) @ (x - target) / 2,
    x0=[-0.5, -0.5],
    jac=lambda x: softmax(A @ x) @ A + x - target,
    constraints=NonlinearConstraint(lambda x: x @ x, -np.inf, 1, jac=lambda x: 2 * x),
    # The smooth maximum bends by at most |A|²/2 = 3/2, and the square by 1.
    lipschitz=2.5,
    strong_convexity=1,
)
