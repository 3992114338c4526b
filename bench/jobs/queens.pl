safe([], _, _).
safe([Other|Others], Q, Distance) :-
    Q =\= Other, Q =\= Other + Distance, Q =\= Other - Distance,
    Next is Distance + 1,
    safe(Others, Q, Next).

queens(0, _, Placed, Placed) :- !.
queens(Rows, N, Placed, All) :-
    between(1, N, Q), safe(Placed, Q, 1),
    Left is Rows - 1,
    queens(Left, N, [Q|Placed], All).

job(Count) :- findall(Qs, queens(8, 8, [], Qs), All), length(All, Count).
