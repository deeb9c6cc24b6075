def formula_latex(*a):
    raise NotImplementedError


formula_text = formula_latex
