% Engines are SWI-Prolog's coroutines.
twice(Source, X) :- repeat, ( engine_next(Source, X) -> ( true ; true ) ; !, fail ).

paired(Source, Sum) :- repeat, ( engine_next(Source, A), engine_next(Source, B) -> Sum is A + B ; !, fail ).

total(Source, Sofar, Sum) :- ( engine_next(Source, X) -> S is Sofar + X, total(Source, S, Sum) ; Sum = Sofar ).

job(Sum) :-
    engine_create(I, between(1, 10000, I), Counter),
    engine_create(X, twice(Counter, X), Doubler),
    engine_create(Y, paired(Doubler, Y), Adder),
    total(Adder, 0, Sum).
