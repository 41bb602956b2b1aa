import io

import pandas as pd
import pytest

from fsdcore import InputError
from fsdcore.cli import main
from fsdcore.data.reading.files import File, open_file, read_files
from tests import truth

PRICES = "Date,005930,000660,035420,KOSPI\n2021-03-15,100,50,7,9\n2021-03-16,110,51,8,8\n2021-03-17,99,52,7,9\n"
NAMES = {"005930": "Samsung", "000660": "Hynix", "035420": "Naver"}
SECTORS = {"005930": "Chips", "000660": "Chips", "035420": "Web"}


def listed(heading, row):
    cells = [{"code": code, "bare": int(code), "name": NAMES[code], "sector": SECTORS[code]} for code in NAMES]
    return heading + "".join(row.format(**own) + "\n" for own in cells)


def read(names, prices=PRICES):
    content = names if isinstance(names, bytes) else names.encode()
    return read_files([File("names.csv", content), File("prices.csv", prices.encode())])


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("Code,Name,Sector\n", "{code},{name},{sector}"),
        ("", "{code},{name},{sector}"),
        ("Toimiala;Yhtiö;Tunnus\n", "{sector};{name};{code}.KS"),
        ("My list\n\nSymbol,Market,Industry,Sector,Name,Cap\n", "{bare},KOSPI,x{name},{sector},{name},{bare}.5"),
        ("회사명,종목코드,업종,상장일\n", "{name},A{code},{sector},1999-01-04"),
        ("Ticker\tISIN\tFirma\tBranche\n", "{code} KS Equity\tKR7{code}003\t{name}\t{sector}"),
    ],
)
def test_names_and_sectors_attach(heading, row):
    dataset = read(listed(heading, row))
    assert (dataset.full_names, dataset.sectors, dataset.name) == (NAMES, SECTORS, "prices.csv")


def test_a_workbook_whose_codes_lost_their_zeros():
    pd.DataFrame({"Code": map(int, SECTORS), "Sector": SECTORS.values()}).to_excel(content := io.BytesIO(), index=False)
    dataset = read(content.getvalue())
    assert (dataset.full_names, dataset.sectors) == ({}, SECTORS)


def test_what_did_not_match_is_told():
    assert read(listed("Code,Name\n999999,Other\n", "{bare},{name}")).notes[-1] == (
        "names.csv gave names for 3 of 4 columns. Codes such as 5930 were taken to mean 005930."
        " It does not list KOSPI. Not in the data: 999999."
    )
    assert "none of them (X and Y) is in the data" in read("Code,Name\nX,Ex\nY,Why\n").notes[-1]


def test_another_share_class_is_not_matched():
    prices = PRICES.replace("005930", "BRK-B").replace("000660", "BF-B")
    assert read("Code,Name\nBRK.A,Berkshire\nBF.B,Brown\n", prices).full_names == {"BF-B": "Brown"}


def test_alone_it_asks_for_prices():
    with pytest.raises(InputError, match=r"no history by date\. Add a file of prices"):
        read_files([File("names.csv", listed("Code,Name\n", "{code},{name}").encode())])


def test_the_command_attaches_to_a_sample(tmp_path, capsys):
    (path := tmp_path / "names.csv").write_text("Code,Name\nA,Alpha\nB,Beta\n")
    assert main(["returns", "--sample", "table1", str(path)]) == 0
    assert "names for 2 of 4 columns" in capsys.readouterr().err


def test_real_names():
    dataset = read_files([open_file(truth.shared_file(f"data/kospi50_{part}.csv")) for part in ("prices", "names")])
    assert (len(dataset.full_names), dataset.full_names["005930"]) == (50, "삼성전자")
