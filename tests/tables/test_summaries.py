"""Totals and statistics are not data, wherever they stand; data that look like them are."""

import pytest

LIVES = "A,410\nB,655\nC,820\nD,990\n"  # sum 2875, mean 718.75, standard deviation 247.2
MODES = "seal,0.012\nshaft,0.003\n"


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        (LIVES + "Mean,718.75\nStd Dev,247.2\n", 4),
        (LIVES + "\nAverage:,719\nSD,247\nMin,410\nMax,990\nN,4\nCV,0.34\n", 4),
        (LIVES + "count,4\nmean,718.75\nstd,247.2\nmin,410\n25%,593.75\nmax,990\n", 4),
        ("Total,2875\n" + LIVES, 4),
        ("A,410\nB,655\nSubtotal,1065\nC,820\nD,990\nSubtotal,1810\nGrand total,2875\n", 4),
        ("A,410\nB,655\nMean,532.5\nC,820\nD,990\nMean,905\n", 4),
        ("A,410\nB,655\nTotal site 1,1065\nC,820\nD,990\nTotal site 2,1810\n", 4),
        (LIVES + "Max,990\n", 4),
        (LIVES + "Σ,2875\n", 4),
        (LIVES + "MTBF,718.75\nB10,300\n", 4),
        ("1,400\n2,600\n3,800\n,1800\n", 3),
        (MODES + "Loss total,0.001\nblade,0.002\n", 4),
        (LIVES + ",2875\n", 4),
        (LIVES + ",718.75\n", 4),
        ("A,410\nB,655\n,1065\nC,820\nD,990\n,1810\n", 4),
        (MODES + "System total,0.015\n", 2),
        (MODES + "System,0.01496\n", 2),
        (MODES + "Total (all modes),0.02\n", 2),
        (MODES + "Total blockage,0.001\n", 3),
        (MODES + "Mean stress fatigue,0.001\n", 3),
        (LIVES + "Max,500\n", 5),
        (LIVES + "Target,800\n", 4),
        (LIVES + "B10 life,300\nLSL,200\n", 4),
        (MODES + "All modes,0.02\n", 2),
        ("Low,900\nNominal,500\nHigh,200\n", 3),
        ("B8,410\nB9,655\nB10,820\nMean,628.3\n", 3),
        ("Loss total,0.001\n" + MODES + "All seals leak,0.002\nTotal,0.018\n", 4),
        ("Good,410\nAverage,100\nPoor,820\n", 3),
        ("mean,1\nmax,5\nmean,2\nmax,7\nmean,4\nmax,8\nrms,3\n", 7),
    ],
)
def test_rows_with_a_label(read, text, kept):
    table = read("name,value\n" + text)
    assert len(table) == kept
    assert bool(table.notes) == (kept < len(text.split("\n")) - 1)


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("hours\n410\n655\n820\n990\n2875\n", 4),
        ("hours\n410\n655\n820\n990\n\n718.75\n", 4),
        ("hours\n410\n655\n820\nMean\n", 3),
        ("hours,failed\n410,1\n655,1\n820,0\n1885,2\n", 3),
        ("hours,failed\n410,1\n655,1\n820,0\n1885,\n", 3),
        ("hours,failed\n410,F\n655,F\n820,S\n1885,\n", 3),
        ("hours\n100\n200\n300\n400\n1000\n", 5),
        ("hours\n1200\n1500\n1800\n2500\n7000\n", 4),
        ("hours\n168\n336\n504\n1008\n", 4),
        ("name,hours\nA,410\nB,655\nC,820\nD,1885\n", 4),
        ("hours,failed\n100,1\n200,0\n300,0\n600,1\n", 4),
        ("lower,upper\n0,100\n100,200\n200,300\n300,\n", 4),
        ("unit,hours,gap\nA,0,1\nA,5,2\nA,Mean,1.5\nB,0,1\nB,5,4\nB,Mean,2.5\n", 4),
        ("part,mode,p\nPump,leak,0.1\nPump,wear,0.2\nPump,Total,0.3\nFan,wear,0.1\nFan,Total,0.1\n", 3),
        ("unit,hours,tag,value\n1,5,Speed,7\n1,5,Flow total,30\n1,9,Speed,8\n1,9,Flow total,50\n", 4),
        ("tag,value\nT lo,59\nT hi,61\nT avg,60\nT lo,61\nT hi,63\nT avg,62\n", 6),
        ("unit,hours,remark\nA,1,\nB,7,loss total\nC,3,average\n", 3),
    ],
)
def test_other_shapes(read, text, kept):
    assert len(read(text)) == kept


def test_a_sum_that_may_be_chance_is_kept_with_a_warning(read):
    assert "row 5 is the sum of the rows above" in read("hours\n168\n336\n504\n1008\n").notes[0]
    assert read("hours\n168\n336\n504\n1008\n", summary_rows="keep").notes == []
    assert read("hours\n168\n336\n504\n1176\n").notes == []


def test_they_can_be_kept(read):
    assert len(read("name,value\n" + LIVES + "Mean,718.75\n", summary_rows="keep")) == 5
