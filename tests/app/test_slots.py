import numpy as np

from pjpi_app.worker.slots import Slots


def test_slots_never_exceed_the_cap_and_are_granted_in_order():
    random = np.random.default_rng(0)
    slots, holding, waiting = Slots(3), set(), []

    def granted(owner):
        assert waiting.pop(0) == owner
        holding.add(owner)

    for owner in random.integers(8, size=500).tolist():
        if owner in holding or owner in waiting:
            (holding if owner in holding else waiting).remove(owner)
            slots.release(owner)
        else:
            waiting.append(owner)
            slots.request(owner, lambda owner=owner: granted(owner))
        assert len(holding) == min(3, len(holding) + len(waiting))
