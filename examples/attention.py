"""Your own network: a small attention network, trained beside the paper's LSTM and plotted with it.

python examples/attention.py [EPOCHS]
"""

import sys

import torch
from torch import Tensor, nn

import l2r


class Attention(l2r.Network):
    """Each step is a token. The newest attends to the last few, and to itself."""

    def __init__(self, actions: int, features: int, hidden: int = 32, window: int = 8) -> None:
        super().__init__(actions, features)
        self.window = window
        self.embed = nn.Sequential(nn.Linear(3 * actions + 1, hidden), nn.Tanh())
        self.query = nn.Linear(hidden, hidden)
        self.head = nn.Sequential(nn.Linear(2 * hidden, hidden), nn.Tanh(), nn.Linear(hidden, actions))

    def start(self, context: Tensor) -> list[Tensor]:
        return []

    def forward(self, seen: l2r.Observation, memory: list[Tensor]) -> tuple[Tensor, list[Tensor]]:
        time = torch.full_like(seen.reward[..., :1], 1 / (seen.steps + 1))
        token = self.embed(torch.cat([seen.reward, seen.regret.asinh(), seen.strategy, time], -1))
        memory = [*memory, token][-self.window :]
        tokens = torch.stack(memory, -2)  # [..., window, hidden]
        scores = (tokens * self.query(token).unsqueeze(-2)).sum(-1, keepdim=True) / token.shape[-1] ** 0.5
        return self.head(torch.cat([token, (scores.softmax(-2) * tokens).sum(-2)], -1)), memory


def main(epochs: int = 300) -> None:
    # With `resume`, running this again finds the finished runs.
    recipe = {"algo": "noa", "hidden": 32, "epochs": epochs, "decay_epochs": epochs, "resume": True}
    minimizers = {
        "attention": l2r.train("rps_sampled", network=Attention, out=f"runs/attention-{epochs}", **recipe),
        "lstm": l2r.train("rps_sampled", network="lstm", out=f"runs/lstm-{epochs}", **recipe),
    }
    evaluation = l2r.evaluate(minimizers, "rps_sampled", games=128, horizon=64)
    evaluation.plot("attention.png")
    print(f"{evaluation}\nThe plot is attention.png")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
