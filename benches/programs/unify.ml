(* Infers the types of n generated terms by unification over a persistent map. *)

type typ = Nat | Unknown of int | Arrow of typ * typ | Product of typ * typ

type term =
  | Number | Variable of int | Lambda of term | Apply of term * term
  | Pair of term * term | First of term | Second of term | Choose of term * term

(* A trie on the bits of the key, lowest first. *)
type map = Empty | Branch of map * typ option * map

(* A type, the substitution so far and the next unused unknown. *)
type inferred = Ill_typed | Typed of typ * map * int

let rec find key = function
  | Empty -> None
  | Branch (even, binding, odd) ->
    if key = 0 then binding else find (key / 2) (if key mod 2 = 0 then even else odd)

let rec add key value = function
  | Empty -> add key value (Branch (Empty, None, Empty))
  | Branch (even, binding, odd) ->
    if key = 0 then Branch (even, Some value, odd)
    else if key mod 2 = 0 then Branch (add (key / 2) value even, binding, odd)
    else Branch (even, binding, add (key / 2) value odd)

let rec resolve map t =
  match t with
  | Unknown id -> (match find id map with Some other -> resolve map other | None -> t)
  | _ -> t

let rec occurs map id t =
  match resolve map t with
  | Nat -> false
  | Unknown other -> other = id
  | Arrow (a, b) | Product (a, b) -> occurs map id a || occurs map id b

let bind map id t = if occurs map id t then None else Some (add id t map)

let rec unify map left right =
  match (resolve map left, resolve map right) with
  | Nat, Nat -> Some map
  | Unknown a, Unknown b -> if a = b then Some map else Some (add a (Unknown b) map)
  | Unknown id, t | t, Unknown id -> bind map id t
  | Arrow (a, b), Arrow (c, d) | Product (a, b), Product (c, d) -> (
    match unify map a c with Some extended -> unify extended b d | None -> None)
  | _ -> None

let provided unified t fresh =
  match unified with Some map -> Typed (t, map, fresh) | None -> Ill_typed

let ( >>= ) inferred next =
  match inferred with Typed (t, map, fresh) -> next t map fresh | Ill_typed -> Ill_typed

let rec variable index context map fresh =
  match context with
  | [] -> Ill_typed
  | t :: outer -> if index = 0 then Typed (t, map, fresh) else variable (index - 1) outer map fresh

let project side t map fresh =
  let product = Product (Unknown fresh, Unknown (fresh + 1)) in
  provided (unify map product t) (Unknown (fresh + side)) (fresh + 2)

let rec infer term context map fresh =
  match term with
  | Number -> Typed (Nat, map, fresh)
  | Variable index -> variable index context map fresh
  | Lambda body ->
    let parameter = Unknown fresh in
    infer body (parameter :: context) map (fresh + 1) >>= fun result map fresh ->
    Typed (Arrow (parameter, result), map, fresh)
  | Apply (func, argument) ->
    infer func context map fresh >>= fun f map fresh ->
    infer argument context map fresh >>= fun a map fresh ->
    provided (unify map f (Arrow (a, Unknown fresh))) (Unknown fresh) (fresh + 1)
  | Pair (left, right) ->
    infer left context map fresh >>= fun a map fresh ->
    infer right context map fresh >>= fun b map fresh -> Typed (Product (a, b), map, fresh)
  | First pair -> infer pair context map fresh >>= project 0
  | Second pair -> infer pair context map fresh >>= project 1
  | Choose (left, right) ->
    infer left context map fresh >>= fun a map fresh ->
    infer right context map fresh >>= fun b map fresh -> provided (unify map a b) a fresh

let rec size map t =
  match resolve map t with Arrow (a, b) | Product (a, b) -> 1 + size map a + size map b | _ -> 1

let next seed = seed * 48271 mod 2147483647
let argument = Variable 0
let compose = Lambda (Lambda (Lambda (Apply (Variable 2, Apply (Variable 1, argument)))))

(* Always a function. Choices between unlike functions make some terms ill typed. *)
let rec generate depth seed =
  let pick = seed / 16 mod 8 in
  if depth = 0 then
    if pick < 4 then Lambda argument
    else if pick < 6 then Lambda (Pair (Second argument, First argument))
    else if pick = 6 then Lambda (First (Pair (argument, Number)))
    else Lambda (Pair (argument, argument))
  else
    let f = generate (depth - 1) (next seed) in
    let g = generate (depth - 1) (next (seed + 1)) in
    if pick < 5 then Apply (Apply (compose, f), g)
    else if pick = 5 && depth = 1 then Choose (f, g)
    else Lambda (Pair (Apply (f, First argument), Apply (g, Second argument)))

let rec rounds round total =
  if round = 0 then total
  else
    match infer (generate 5 (next round)) [] Empty 0 with
    | Typed (t, map, fresh) -> rounds (round - 1) (total + 1000 * size map t + fresh)
    | Ill_typed -> rounds (round - 1) (total + 1)

let () = Printf.printf "%d\n" (rounds (int_of_string Sys.argv.(1)) 0)
