(* Interprets a language with named variables, closures and lists, running a quicksort n times. *)

type name = int
type operator = Add | Mul | Mod | Less | At_most | Make_pair

type term =
  | Literal of int | Nil | Var of name
  | Lambda of name * term | Apply of term * term | Binary of operator * term * term
  | If of term * term * term | Let of name * term * term | Letrec of name * name * term * term
  | Case of term * term * name * name * term

type value =
  | Number of int | Boolean of bool | Empty | Pair of value * value
  | Closure of name * term * env | Recursive of name * name * term * env | Wrong

and env = Top | Bind of name * value * env

let rec lookup name = function
  | Top -> Wrong
  | Bind (bound, value, outer) -> if bound = name then value else lookup name outer

let operate operator left right =
  match (operator, left, right) with
  | Add, Number a, Number b -> Number (a + b)
  | Mul, Number a, Number b -> Number (a * b)
  | Mod, Number a, Number b -> if b = 0 then Wrong else Number (a mod b)
  | Less, Number a, Number b -> Boolean (a < b)
  | At_most, Number a, Number b -> Boolean (a <= b)
  | Make_pair, _, _ -> Pair (left, right)
  | _ -> Wrong

let rec apply func argument =
  match func with
  | Closure (parameter, body, env) -> eval body (Bind (parameter, argument, env))
  | Recursive (self, parameter, body, env) ->
    eval body (Bind (parameter, argument, Bind (self, func, env)))
  | _ -> Wrong

and eval term env =
  match term with
  | Literal n -> Number n
  | Nil -> Empty
  | Var name -> lookup name env
  | Lambda (parameter, body) -> Closure (parameter, body, env)
  | Apply (func, argument) -> apply (eval func env) (eval argument env)
  | Binary (operator, left, right) -> operate operator (eval left env) (eval right env)
  | If (test, yes, no) -> (
    match eval test env with Boolean holds -> eval (if holds then yes else no) env | _ -> Wrong)
  | Let (name, bound, body) -> eval body (Bind (name, eval bound env, env))
  | Letrec (self, parameter, bound, body) ->
    eval body (Bind (self, Recursive (self, parameter, bound, env), env))
  | Case (subject, if_empty, head, tail, if_pair) -> (
    match eval subject env with
    | Empty -> eval if_empty env
    | Pair (first, rest) -> eval if_pair (Bind (tail, rest, Bind (head, first, env)))
    | _ -> Wrong)

let fold = 0 and filter = 1 and randoms = 2 and sort = 3
let f = 4 and acc = 5 and items = 6 and head = 7 and tail = 8 and x = 9 and seed = 10

let call name a = Apply (Var name, a)
let call2 name a b = Apply (call name a, b)
let call3 name a b c = Apply (call2 name a b, c)
let cons first rest = Binary (Make_pair, first, rest)
let on_items if_empty if_pair = Lambda (items, Case (Var items, if_empty, head, tail, if_pair))
let mix a factor b = Binary (Mod, Binary (Add, Binary (Mul, a, Literal factor), b), Literal 1000003)

let with_fold body =
  let step = call3 fold (Var f) (call2 f (Var acc) (Var head)) (Var tail) in
  Letrec (fold, f, Lambda (acc, on_items (Var acc) step), body)

let with_filter body =
  let keep = If (call f (Var head), cons (Var head) (Var acc), Var acc) in
  Letrec (filter, f, on_items Nil (Let (acc, call2 filter (Var f) (Var tail), keep)), body)

let with_randoms body =
  let rest = call2 randoms (Binary (Add, Var x, Literal 1)) (mix (Var seed) 4093 (Var x)) in
  let more = Binary (Less, Var x, Literal 100) in
  Letrec (randoms, x, Lambda (seed, If (more, cons (Var seed) rest, Nil)), body)

let with_sort body =
  let smaller = call2 filter (Lambda (x, Binary (Less, Var x, Var head))) (Var tail) in
  let larger = call2 filter (Lambda (x, Binary (At_most, Var head, Var x))) (Var tail) in
  let sorted = call2 sort (cons (Var head) (call2 sort (Var acc) larger)) smaller in
  Letrec (sort, acc, on_items (Var acc) sorted, body)

let program =
  let hash = Lambda (acc, Lambda (x, mix (Var acc) 31 (Var x))) in
  let sorted = call2 sort Nil (call2 randoms (Literal 0) (Var seed)) in
  with_fold (with_filter (with_randoms (with_sort (call3 fold hash (Literal 0) sorted))))

let rec rounds round total =
  if round = 0 then total
  else
    match eval program (Bind (seed, Number round, Top)) with
    | Number hash -> rounds (round - 1) (total + hash)
    | _ -> 0

let () = Printf.printf "%d\n" (rounds (int_of_string Sys.argv.(1)) 0)
