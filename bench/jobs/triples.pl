triple(N, [A, B, C]) :- between(1, N, C), between(1, C, B), between(1, B, A), A * A + B * B =:= C * C.

job(Count) :- findall(T, triple(100, T), All), length(All, Count).
