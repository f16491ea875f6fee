"""Learned minimizers with arbitrary weights."""

import torch

from l2r.training.checkpoint import Compatibility, build
from l2r.training.config import Config


def untrained(algo="nprm", network="lstm", scale=None, seed=0, features=0, units=(0.0, 1.0), **settings):
    """With `scale`, every weight is random and of that size. `units` are the stored shift and scale of rewards."""
    config = Config(algo=algo, network=network, seed=seed, **{"hidden": 8, **settings})
    minimizer = build(config, Compatibility("any", 3, features, [], *units)).requires_grad_(False)
    generator = torch.Generator().manual_seed(seed)
    for weights in minimizer.parameters() if scale else ():
        weights.copy_(scale * torch.randn(weights.shape, generator=generator))
    return minimizer
