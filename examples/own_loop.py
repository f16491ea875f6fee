"""A learned minimizer in your own loop, beside regret matching: python examples/own_loop.py"""

import torch

import l2r

payoff = torch.tensor([[0.0, -1.0, 3.4], [1.0, -0.3, -1.0], [-1.0, 1.0, 0.0]])
value = l2r.solve(payoff.numpy(), "lp").value

for name, minimizer in (("rm", l2r.minimizer("rm")), ("nprm", l2r.load("rps_sampled-nprm"))):
    state, average = minimizer.init(torch.ones(3, dtype=torch.bool)), torch.zeros(3)
    for _ in range(64):
        strategy = minimizer.strategy(state)
        reward = payoff[:, (strategy @ payoff).argmin()]  # the opponent best-responds
        state = minimizer.observe(state, reward)
        average += strategy / 64
    print(f"{name}: exploitability {value - (average @ payoff).min():.4f} after 64 steps")
