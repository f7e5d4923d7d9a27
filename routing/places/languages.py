"""The words of addresses in several languages, without case and accents.

A language that is not here still works: any word may be cut short, or have a typo.
"""


def _table(text: str) -> dict[str, list[str]]:
    """From `word short short, word short` to each word's short forms."""
    return {word: shorts for word, *shorts in map(str.split, text.split(","))}


# English and French put the house number before the street.
STREETS_AFTER_NUMBER = _table(
    """street st str, road rd, avenue ave av avn, lane ln, drive dr, boulevard blvd bd boul bld,
    place pl, court ct, square sq, terrace ter terr tce, crescent cres cr, close cl, way wy,
    highway hwy, parkway pkwy pky, circle cir, alley aly, gardens gdns, grove gr, trail trl,
    expressway expy, freeway fwy, turnpike tpke, plaza plz pza pl, rue r, chemin ch chem,
    impasse imp, route rte rt, quai, cours crs, faubourg fg fbg, passage pass"""
)
STREETS_BEFORE_NUMBER = _table(
    """strasse str, platz pl, gasse g, weg, allee all, straat str, laan ln, plein pl, gracht gr,
    gatan g, vagen v, gade, vej, gata gt, veien vn, katu, tie,
    calle c cl cll, avenida av avda ave, paseo po pso, carrera cra kr, carretera ctra, camino cno,
    carrer c, rua r, travessa tv trav, praca pc pca pr, largo lg lgo, alameda al, estrada estr est,
    rodovia rod, beco bc, via v, viale vle, piazza pza pzza, corso cso, vicolo vic,
    ulica ul, ulice ul, aleja al, plac pl, namesti nam, utca u, strada str, caddesi cd cad,
    sokak sk sok, jalan jl jln, улица ул, проспект пр просп прт пркт, переулок пер, проезд пр прд,
    бульвар б бр бул, шоссе ш, площадь пл, набережная наб, вулиця вул, провулок пров"""  # noqa: RUF001
)
DIRECTIONS = _table(
    "north n, south s, east e, west w, northeast ne, northwest nw, southeast se, southwest sw"
)
_OTHERS = _table(
    """saint st, sainte ste, sankt st, sint st, san s, sao s, santo sto s, santa sta s, mount mt,
    fort ft, doctor dr, doutor dr, doktor dr, professor prof, general gen gal, junior jr,
    dom d, dona d, coronel cel, senhora sra, nossa n, centre ctr center, center ctr, station stn,
    hospital hosp, university univ, heights hts, point pt, park pk, bridge br, building bldg,
    international intl, bahnhof bf bhf, hauptbahnhof hbf, академика ак акад, большая б бол,
    малая м мал, 1st first, 2nd second, 3rd third, 4th fourth, 5th fifth, 6th sixth, 7th seventh,
    8th eighth, 9th ninth, 10th tenth, 11th eleventh, 12th twelfth"""  # noqa: RUF001
)
SHORT_FORMS = STREETS_AFTER_NUMBER | STREETS_BEFORE_NUMBER | DIRECTIONS | _OTHERS

# What stands between the two streets of a corner.
JOINERS = frozenset(["and", "at", "x", "et", "und", "ecke", "y", "con", "e", "com", "и"])
# These may be left out of a name, or added to an address.
FILLERS = frozenset(
    "the of and at corner de du des la le les l d da do das dos del della di el der den am an im "  # noqa: SIM905
    "van no nr num numero д дом 号 號 番 地".split()
)
# With the word that follows, these name a part of a building.
UNITS = frozenset(["apt", "apartment", "flat", "suite", "ste", "unit", "floor", "room", "кв"])
ORDINAL_ENDINGS = ("st", "nd", "rd", "th", "er", "re", "ere", "e", "eme", "o", "a", "я", "й")
# In house numbers: Russian parts of a house, and Cyrillic letters that are typed as Latin ones.
NUMBER_PARTS = {"корпус": "k", "корп": "k", "строение": "c", "стр": "c"}
NUMBER_PARTS |= {"к": "k", "с": "c", "а": "a"}  # noqa: RUF001
