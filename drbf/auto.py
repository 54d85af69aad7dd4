def auto(data, manifold): raise NotImplementedError
