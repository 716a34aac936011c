"""Small files in the fixed layouts of other programs."""

ZEROS = "0\n0\n0\n0\n"
ELECTRODES = b"x,y,z\n0,0,10\n2,0,10\n4,0,10\n6,0,10\n8,0,10\n"


def index_array(code, rows, *, flag=0, spacing=2, tail=ZEROS):
    return f"Line 1\n{spacing}\n{code}\n{len(rows)}\n{flag}\n0\n" + "\n".join(rows) + "\n" + tail


def general_array(rows, *, kind=0, flag=1, more="0\n"):
    head = f"Line 1\n2\n11\n0\nType of measurement\n{kind}\n{len(rows)}\n{flag}\n{more}"
    return head + "\n".join(rows) + "\n" + ZEROS


def stg(unit, rhoa):
    records = [
        f"{number},USER,20240101,10:00:00,2.0,25,100,{rhoa},X,{x},0,0,{x + 30},0,0,{x + 10},0,0,{x + 20},0,0,Cmd=1\n"
        for number, x in ((1, 0), (2, 10))
    ]
    return f"Advanced Geosciences, Inc. Type: 3D\nFirmware: 1 Records: 2\nUnit: {unit}\n" + "".join(records)


def tom(between):
    picks = [(shot, x) for shot in (-1, 13) for x in (0, 4, 8, 12)]
    return "".join(f"{2.5 * abs(x - shot)} 1 {shot}{between} 50 {x}{between} 50\n" for shot, x in picks)


WENNER = ["0 2 100.5", "2 2 110.5"]
GENERAL = ["4 0 0 6 0 2 0 4 0 100.5", "3 0 0 4 0 6 0 110.5", "2 2 0 6 0 120.5"]
ERROR_BLOCK = "Error estimate for data present\nType of error estimate (0=same unit as data)\n0\n"
IP_BLOCK = "1\nChargeability\nmV/V\n0.1,1.0\n"

COUNTED = {
    "index": index_array(1, WENNER),
    "topography": index_array(1, WENNER, tail="Topography in separate list\n1\n2\n0 10\n8 14\n1\n" + ZEROS),
    "general": general_array(GENERAL),
    "errors": general_array([row + " 2.01" for row in GENERAL], more="0\n" + ERROR_BLOCK),
    "boreholes": (
        "Holes\n1\n13\n2\n2\n0\nSurface Electrodes\n0\nNumber of boreholes\n2\nBorehole 1 electrodes\n2\n0 1\n0 2\n"
        "Borehole 2 electrodes\n2\n3 1\n3 2\nMeasured Data\n4 0 1 3 1 0 2 3 2 4.5\n4 0 1 0 2 3 1 3 2 0.5\n" + ZEROS
    ),
    "r2": "2\n1 2 3 1 4 8.0 0.4\n2 3 4 2 5 -5.0 0.1\n",
    "e4d": "4 # electrodes\n1 0 0 9 1\n2 2 0 9 1\n3 4 0 9 1\n4 6 0 9 1\n\n2\n1 1 4 2 3 8 0.4\n2 1 2 3 4 -5 0.1\n",
    "agi": stg("meter", 125.66),
    "seisimager": "1996 0 3.0\n0 2 4\n-2 2 0\n0 5.5 1\n4 15.5 1\n6 2 0\n0 16.5 1\n4 6.5 1\n0 0\n0\n0 0\n",
}
UNCOUNTED = {
    "bare rows": "\n".join(GENERAL) + "\n",
    "bare r2": "1 2 3 1 4 8.5\n2 3 4 2 5 5.5\n",
    "tom": tom(" 0"),
    "short tom": tom(""),
}
SAMPLES = COUNTED | UNCOUNTED
