add(z, N, N).
add(s(M), N, s(Sum)) :- add(M, N, Sum).

multiply(z, _, z).
multiply(s(M), N, Product) :- multiply(M, N, P), add(N, P, Product).

factorial(z, s(z)).
factorial(s(N), F) :- factorial(N, G), multiply(s(N), G, F).

decimal(z, K, K).
decimal(s(N), K, D) :- K1 is K + 1, decimal(N, K1, D).

job(D) :- factorial(s(s(s(s(s(s(s(z))))))), F), decimal(F, 0, D).
