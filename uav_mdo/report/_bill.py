"""The words of a bill of materials, for the page and the terminal."""

from uav_mdo.report._blocks import Table
from uav_mdo.report._words import Results, counted, number, probability
from uav_mdo.results import interval_of, rating_text


def choice_text(parts: Results) -> str:
    best = parts["choices"][0]
    word = "cheapest" if parts["minimize"] == "price" else "lightest"
    price = "" if best["price"] is None else f"the listed parts cost {price_text(best['price'], parts)}, "
    span = number(best["span"], 3)
    throttle = "" if best["hover_throttle"] is None else f" and the hover throttle {100 * best['hover_throttle']:.0f} %"
    return (
        f"With the {word} parts that fit, of {counted(parts['combinations'], 'combination')}, {price}the take-off "
        f"mass is {number(best['mass'])} kg{',' if throttle else ' and'} the span {span} m{throttle}."
    )


def lacking_text(parts: Results) -> str:
    ways = [
        " and ".join(
            f"a {item['kind']} ({rating_text(item['needs'])}, about {mass_text(item['mass'])})"
            for item in way["items"]
            if item["kind"] in way["lacks"]
        )
        for way in parts.get("lacking", ())
    ]
    lacks = f" They lack {'; or else '.join(ways)}." if ways else ""
    return f"No combination of the catalogues' parts meets the study.{lacks}"


def needs_text(item: Results) -> str:
    """A real propeller's size and a real pack's capacity are what the other needs follow from."""
    its_own = ("diameter", "pitch", "capacity") if item["name"] else ()
    return rating_text({key: each for key, each in item["needs"].items() if key not in its_own})


def quantity_text(item: Results) -> str:
    return f"{item['quantity']}" + (f" ({item['in_series']} in series)" if item["in_series"] > 1 else "")


def sampled_blocks(choice: Results) -> list[Table]:
    if not choice["limits"]:
        return []
    rows = [
        [
            name,
            probability(limit["pf"]),
            " to ".join(map(probability, interval_of(limit) or ())),
            probability(limit["target_pf"]),
        ]
        for name, limit in choice["limits"].items()
    ]
    return [Table(["Sampled with these parts", "pf", "95 % interval", "Target"], rows)]


def mass_text(mass: float) -> str:
    return f"{number(1e3 * mass, 3)} g" if mass < 1 else f"{number(mass)} kg"


def price_text(price: float | None, parts: Results) -> str:
    return "" if price is None else f"{price:,.2f} {parts['currency']}".strip()


def name_text(item: Results) -> str:
    return f"{quantity_text(item)} x {item['name']}" if item["kind"] == "pack" else item["name"]
