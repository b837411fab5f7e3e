"""A Lagrangian bound on the optimum in hindsight under the min-rate, and schedules that go with it.

Put a toll between 0 and the handover cost on each link at each boundary between two slots. A UE
pays the toll of the link on which it enters a slot, and gets back the next toll of the same link as
it leaves. A UE that stays on its AN then pays nothing at a boundary, and one that is handed over
pays at most the cost. So no schedule earns less under tolls than under the true costs. But under
tolls the slots are independent, and the sum of their optima bounds the optimum, whatever the tolls
are.

`quest` finds one slot's optimum under tolls, `mixing` looks for the tolls with the lowest bound,
and `relaxation` takes turns at the two. Ties among the UEs' placements cost none of them much.
"""
