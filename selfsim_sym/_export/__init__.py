def source_code(*a):
    raise NotImplementedError
