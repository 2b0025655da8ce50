"""Runs the recipes of docs/loaders.md in PyTorch. test_loader.py starts it, with the recipes as the module `recipe`."""

import sys
import warnings

import numpy as np
import torch
from recipe import Patches, Scans, collate, serialize
from torch.utils.data import DataLoader

import hcurve

warnings.simplefilter("error", hcurve.GridWarning)


def collate_stack(clouds):
    """Clouds of one size, with a call that is large enough to start threads in the worker."""
    stack = torch.stack([cloud[:1000, :3] for cloud in clouds]).repeat(16, 1, 1).requires_grad_()
    order = torch.from_numpy(hcurve.argsort(stack, same_scale=True, threads=2))
    return torch.take_along_dim(stack.detach(), order[..., None], dim=1)[: len(clouds)]


def collate_serialized(clouds):
    """Inputs of Point Transformer V3, on grids of several depths. On the coarsest, many points share a cell."""
    shifted = torch.cat([cloud[:, :3] - cloud[:, :3].min(0).values for cloud in clouds])
    batch = torch.repeat_interleave(torch.tensor([len(cloud) for cloud in clouds]))
    grids = [(shifted / shifted.max() * (2**depth - 1)).int() for depth in [3, 9, 16]]
    return [{"grid_coord": grid_coord, "batch": batch, **serialize(grid_coord, batch)} for grid_coord in grids]


def main(method):
    def load(dataset, collate_fn):
        options = {"num_workers": 2, "multiprocessing_context": method, "timeout": 300}
        return list(DataLoader(dataset, batch_size=4, collate_fn=collate_fn, **options))

    # The parent has used threads before it forks.
    hcurve.argsort(torch.rand(64, 4096, 3), threads=2)
    collated = load(Scans("scans"), collate)
    serialized = sum(load(Scans("scans"), collate_serialized), [])
    np.savez(
        "loaded.npz",
        patches=torch.cat(load(Patches("scans"), torch.cat)),
        points=torch.cat([points for points, _ in collated]),
        batch=torch.cat([batch for _, batch in collated]),
        stacks=torch.cat(load(Scans("scans"), collate_stack)),
        **{f"{name} {index}": value for index, inputs in enumerate(serialized) for name, value in inputs.items()},
    )


if __name__ == "__main__":
    main(sys.argv[1])
