both(false, _, false) :- !.
both(_, false, false) :- !.
both(true, Q, Q) :- !.
both(P, true, P) :- !.
both(P, Q, and(P, Q)).

implying(false, _, true) :- !.
implying(true, Q, Q) :- !.
implying(_, true, true) :- !.
implying(P, Q, implies(P, Q)).

given(var(V), V, Truth, Truth) :- !.
given(and(P, Q), V, Truth, R) :- !, given(P, V, Truth, P1), given(Q, V, Truth, Q1), both(P1, Q1, R).
given(implies(P, Q), V, Truth, R) :- !, given(P, V, Truth, P1), given(Q, V, Truth, Q1), implying(P1, Q1, R).
given(P, _, _, P).

cases(true, _, 1) :- !.
cases(P, V, N) :-
    W is V + 1,
    given(P, V, true, Yes), cases(Yes, W, A),
    given(P, V, false, No), cases(No, W, B),
    N is A + B.

chain(0, true) :- !.
chain(N, and(implies(var(M), var(N)), Rest)) :- M is N - 1, chain(M, Rest).

job(N) :- chain(60, Chain), cases(implies(Chain, implies(var(0), var(60))), 0, N).
