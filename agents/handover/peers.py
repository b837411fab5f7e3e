"""What a UE's other links say of each link. Saved weights depend on every detail here.

Links to ANs that stand close together rise and fall together, for all UEs and at all times. So the
past tells what a link should be, given the UE's others, and the excess is shadowing that will fade.
"""

import torch
from torch import Tensor, nn

from agents.handover.histories import REACH, SPAN

_KNOTS = 33
_TEETH = (0.0, 0.35, 0.7)  # where the curves first take a line of sight to begin, in tens of dB
_CURVES = 1 + len(_TEETH)
_NEWEST, _DECAYS = 3, (0.7, 0.9)  # the slots that are shown one by one, and the running means
_MOST_ANS = 256  # in one regression, whose cost is cubic

N_OUTPUTS = _CURVES * (2 * (_NEWEST + len(_DECAYS)) + 1)


class Peers(nn.Module):
    """Maps `past_levels` (..., SPAN, n_ues, n_ans) to (..., n_ues, n_ans, N_OUTPUTS).

    Levels first pass through learned curves, which can take out the step between a line of sight
    and none. Then each AN's column is regressed on the others, over all UEs and slots.
    """

    summaries: Tensor

    def __init__(self) -> None:
        super().__init__()
        levels = torch.linspace(-REACH, REACH, _KNOTS)
        teeth = [levels / 2 - torch.sigmoid(6 * (levels - tooth)) for tooth in _TEETH]
        self.curves = nn.Parameter(torch.stack([levels / 4, *teeth]))
        # The ridge, as logarithms: what stays, and what shrinks as slots accrue.
        self.ridge = nn.Parameter(torch.tensor([[-2.5], [0.5]]).repeat(1, _CURVES))
        means = [(1 - decay) * decay ** torch.arange(SPAN) for decay in _DECAYS]
        summaries = torch.cat([torch.eye(SPAN)[:_NEWEST], torch.stack(means)])
        self.register_buffer("summaries", summaries, persistent=False)

    def forward(self, past: Tensor) -> Tensor:
        return torch.cat([self._regress(part) for part in past.split(_MOST_ANS, dim=-1)], dim=-2)

    def _regress(self, past: Tensor) -> Tensor:
        n_ues, n_ans = past.shape[-2:]
        known = ~past[..., None, :, :, :1].isnan()
        n_slots = known.sum(dim=(-3, -2))[..., None] / n_ues  # a mean, where UEs come and go
        values = self._curved(past.nan_to_num()) * known  # (..., _CURVES, SPAN, n_ues, n_ans)
        means = values.sum(dim=(-3, -2), keepdim=True) / (n_ues * n_slots[..., None])
        centred = (values - means) * known
        rows = centred.flatten(-3, -2)
        covariance = rows.mT @ rows / (n_ues * n_slots)
        variance = covariance.diagonal(dim1=-2, dim2=-1).mean(dim=-1)[..., None, None] + 1e-3
        lasting, fading = self.ridge.exp()[..., None, None]
        ridge = variance * (lasting + fading / n_slots.sqrt())
        precision = torch.linalg.inv(covariance + ridge * torch.eye(n_ans, device=past.device))
        # A column of the precision, over its diagonal entry, leaves what the others do not explain.
        unexplained = precision / precision.diagonal(dim1=-2, dim2=-1)[..., None, :]
        shown = (self.summaries @ centred.flatten(-2)).unflatten(-1, (n_ues, n_ans))
        excess = shown @ unexplained[..., None, :, :]
        outputs = torch.cat([2 * excess, shown, means.expand_as(shown[..., :1, :, :])], dim=-3)
        return outputs.flatten(-4, -3).movedim(-3, -1)

    def _curved(self, levels: Tensor) -> Tensor:
        place = (levels + REACH) * ((_KNOTS - 1) / (2 * REACH))
        knot = place.long().clamp_(max=_KNOTS - 2)
        share, knots = place - knot, knot.flatten()
        curves = [
            curve.index_select(0, knots).view_as(share)
            + curve.diff().index_select(0, knots).view_as(share) * share
            for curve in 3 * self.curves
        ]
        return torch.stack(curves, dim=-4)
