def products(*names):
    """Products that lack their producer."""
    return ":m a :Producer ." + "".join(f":{name} a :Product ." for name in names)


def sound(count):
    """Products that have their producer."""
    return "".join(f":ok{n} a :Product; :hasProducer :m ." for n in range(count))
