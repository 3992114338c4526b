shorter([], [_|_]).
shorter([_|X], [_|Y]) :- shorter(X, Y).

takl(X, Y, Z, A) :-
    (   shorter(Y, X)
    ->  X = [_|X1], Y = [_|Y1], Z = [_|Z1],
        takl(X1, Y, Z, A1), takl(Y1, Z, X, A2), takl(Z1, X, Y, A3),
        takl(A1, A2, A3, A)
    ;   A = Z
    ).

job(N) :- numlist(1, 18, X), numlist(1, 12, Y), numlist(1, 6, Z), takl(X, Y, Z, A), length(A, N).
