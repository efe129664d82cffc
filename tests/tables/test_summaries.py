"""Totals and statistics are not data, wherever they stand; data that look like them are."""

import numpy as np
import pytest

LIVES = "A,410\nB,655\nC,820\nD,990\n"  # sum 2875, mean 718.75, standard deviation 247.2
MODES = "seal,0.012\nshaft,0.003\n"


def questions(table):
    return [notice.key for notice in table.notices if notice.key]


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
        (LIVES + "Gemiddelde,718.75\nHoogste,990\n", 4),
        (LIVES + "Mean life,718.75\n", 4),
        (LIVES + "Totaal,2875\n", 4),
        (LIVES + "Total,\n", 4),
        ("A,410 h\nB,655 h\nTotal,1065 h\n", 2),
        ("seal,1.2%\nshaft,0.3%\nTotal,1.5%\n", 2),
        ("1,400\n2,600\n3,800\n,1800\n", 3),
        (MODES + "Loss total,0.001\nblade,0.002\n", 4),
        (LIVES + ",2875\n", 4),
        (LIVES + ",718.75\n", 4),
        ("A,410\nB,655\n,1065\nC,820\nD,990\n,1810\n", 4),
        (MODES + "System total,0.015\n", 2),
        (MODES + "System,0.01496\n", 2),
        (MODES + "Blockage total,0.0005\n", 3),
        (LIVES + "Total,700\n", 5),
        ("A,410\nTotal,900\nC,820\n", 3),
        ("Pump leak,0.1\nPump wear,0.2\nPump total,0.3\nFan,0.1\n", 3),
        (MODES + "Total blockage,0.001\n", 3),
        (MODES + "Mean stress fatigue,0.001\n", 3),
        (LIVES + "Max,500\n", 5),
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
    assert questions(table) == []


@pytest.mark.parametrize(
    ("text", "kept", "doubtful"),
    [
        (LIVES + "Target,800\n", 4, ["Target"]),
        (LIVES + "Total,1885\n", 4, ["Total"]),
        (LIVES + "Mean,650\n", 4, ["Mean"]),
        (LIVES + "B10 life,300\nLSL,200\n", 4, ["B10 life", "LSL"]),
        (LIVES + "MTBF,718.75\nB10,300\n", 4, ["B10"]),
        (MODES + "Total (all modes),0.02\n", 2, ["Total (all modes)"]),
        (MODES + "All modes,0.02\n", 2, ["All modes"]),
        ("leak,0.001\nwear,0.001\nTotal loss,0.002\nburst,0.005\n", 3, ["Total loss"]),
    ],
)
def test_a_row_that_arithmetic_cannot_confirm_is_a_question(read, text, kept, doubtful):
    text = "name,value\n" + text
    table = read(text)
    assert (len(table), questions(table)) == (kept, ["read.summary_rows"])
    assert f"`read.where: {{'name': {{not: {doubtful}}}}}`" in table.notes[0]
    table = read(text, where={"name": {"not": doubtful}})
    assert (len(table), questions(table)) == (kept, [])
    table = read(text, summary_rows="keep")
    assert (len(table), questions(table)) == (text.count("\n") - 1, [])


def test_a_mode_that_is_named_like_its_neighbour_is_kept_though_it_adds_up(read):
    table = read("mode,p\nLeak,0.001\nPartial blockage,0.001\nTotal blockage,0.002\nRupture,0.0001\n")
    assert (len(table), [notice.code for notice in table.notices]) == (4, ["possible_total"])


def test_a_total_of_all_rows_is_known_before_some_are_dropped(read):
    table = read("name,value\n" + LIVES + "Total,2875\n", where={"name": {"not": "B"}})
    assert (table.texts("name"), questions(table)) == (["A", "C", "D"], [])


def test_statistics_need_no_known_label(read):
    rows = "1,99.1,97.87\n2,98.82,97.68\n3,98.6,97.39\n4,98.72,97.11\n"
    table = read(f"LED,a,b\n{rows}平均,98.81,97.513\n中央値,98.77,97.535\nMin.,98.6,97.11\n")
    assert (len(table), questions(table)) == (4, [])


def test_made_up_tables_lose_no_row(read):
    random = np.random.default_rng(0)
    for step in np.repeat([0.1, 1, 10, 168, 1000], 20):
        lives = (random.weibull(2, random.integers(4, 15)) * 3000 / step).round() * step
        rows = "".join(f"u{at},{life:.1f},{2 * life:.1f}\n" for at, life in enumerate(lives))
        assert len(read("name,hours,cycles\n" + rows)) == len(lives)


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
