"""Tables that release 0.1.0 reads correctly still load, however much they look like others."""

import numpy as np
import pytest
from test_udn_gym.files.known import csv_text

from udn_gym.files.loading import read_network

LOSS = np.array([[70, 88, 95], [84, 72, 91], [93, 80, 76], [75, 90, 83]])
LINKS = [(ue, f"c{an}", loss) for (ue, an), loss in np.ndenumerate(LOSS)]
ONE_AN = LOSS.reshape(-1, 1)
LABELLED = [(row // 2, "ab"[row % 2], loss, row) for row, loss in enumerate(LOSS.flat)]
COARSE = np.array([[70, 80, 75], [80, 70, 70], [70, np.nan, 80], [80, 80, 75], [70, 70, 90]])
CLOSE = np.array([[12 + row, 70 + row, 90 - row] for row in range(8)])


@pytest.mark.parametrize(
    ("header", "rows", "options", "loss", "doubt"),
    [
        ("room,dir,roof,x", LABELLED, {}, ONE_AN, "repeat like a UE and an AN"),
        ("room,dir,loss,x", LABELLED, {}, ONE_AN, "single AN"),
        ("room,note,roof,x,cell", [(*r, r[1]) for r in LABELLED], {}, ONE_AN, "`an_column`"),
        ("beacon,receiver,v", LINKS, {"long": True}, LOSS, "by their order"),
        ("sensor,gateway,v", LINKS, {"long": True}, LOSS, "by their order"),
        ("from,to,v,ue", [(*link, "u") for link in LINKS], {"long": True}, LOSS, "by their order"),
        ("p,q,r", COARSE, {}, COARSE, ""),
        ("p,q,r", CLOSE, {}, CLOSE, "unlike the rest: p"),
    ],
)
def test_it_loads_with_its_doubt(header, rows, options, loss, doubt, write):
    text = f"{header}\n" + csv_text(rows).replace(".0", "")
    reading = read_network(write(text), "loss-db", **options)
    assert reading.network.snr == pytest.approx(np.nan_to_num(10 ** ((125 - loss) / 10)))
    assert doubt in " ".join(reading.account.doubts)


def test_the_only_matrix_of_positions_is_read_beside_a_vector(tmp_path, write):
    xy = np.array([[0.0, 0], [90, 10], [40, 70]])
    np.savez(ans := tmp_path / "ans.npz", xy=xy, mast_height=[10, 12, 14])
    reading = read_network(write(csv_text(LOSS)), "loss-db", an_positions=ans)
    assert np.array_equal(reading.network.an_positions, xy)
    assert "also has mast_height" in reading.summary()
