"""The processes of one training run: a single one, or those that torchrun started."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import torch.distributed
from torch import Tensor


@dataclass(frozen=True)
class ProcessGroup:
    rank: int = 0
    size: int = 1

    @property
    def is_main(self) -> bool:
        """Only the leader touches the disk or the terminal."""
        return self.rank == 0

    @property
    def shard(self) -> slice:
        """This process's share of any batch."""
        return slice(self.rank, None, self.size)

    def total(self, tensor: Tensor) -> Tensor:
        """Summed over the processes, in place."""
        if self.size > 1:
            torch.distributed.all_reduce(tensor)
        return tensor

    def from_main(self, message: Any) -> Any:
        box = [message]
        if self.size > 1:
            torch.distributed.broadcast_object_list(box)
        return box[0]


@contextmanager
def joined_group() -> Iterator[ProcessGroup]:
    if int(os.environ.get("WORLD_SIZE", 1)) == 1:
        yield ProcessGroup()
        return
    torch.distributed.init_process_group("gloo")
    try:
        yield ProcessGroup(torch.distributed.get_rank(), torch.distributed.get_world_size())
    finally:
        torch.distributed.destroy_process_group()
