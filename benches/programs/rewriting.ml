(* Innermost term rewriting with a list of rules, which multiplies out n random polynomials. *)

type term = Variable of int | Apply of int * term list
type bindings = Nil | Bind of int * term * bindings

(* No rule repeats a variable on its left, so a binding needs no comparison. *)
let rec match_one pattern term bindings =
  match (pattern, term) with
  | Variable name, _ -> Some (Bind (name, term, bindings))
  | Apply (f, patterns), Apply (g, terms) when f = g -> match_all patterns terms bindings
  | _ -> None

and match_all patterns terms bindings =
  match (patterns, terms) with
  | [], [] -> Some bindings
  | pattern :: more_patterns, term :: more_terms -> (
    match match_one pattern term bindings with
    | Some extended -> match_all more_patterns more_terms extended
    | None -> None)
  | _ -> None

let rec bound name = function
  | Nil -> Variable name
  | Bind (other, term, rest) -> if other = name then term else bound name rest

(* The bound terms are already normal, so only the new nodes are rewritten. *)
let rec instantiate rules bindings = function
  | Variable name -> bound name bindings
  | Apply (f, arguments) ->
    rewrite rules rules (Apply (f, List.map (instantiate rules bindings) arguments))

and rewrite rules untried term =
  match untried with
  | [] -> term
  | (left, right) :: rest -> (
    match match_one left term Nil with
    | Some bindings -> instantiate rules bindings right
    | None -> rewrite rules rest term)

let zero = Apply (0, [])
let one = Apply (1, [])
let negate a = Apply (2, [ a ])
let plus a b = Apply (3, [ a; b ])
let times a b = Apply (4, [ a; b ])
let x = Variable 0 and y = Variable 1 and z = Variable 2

let ring =
  [ (plus zero x, x);
    (plus x zero, x);
    (times zero x, zero);
    (times x zero, zero);
    (times one x, x);
    (times x one, x);
    (negate (negate x), x);
    (negate (plus x y), plus (negate x) (negate y));
    (plus (plus x y) z, plus x (plus y z));
    (times (plus x y) z, plus (times x z) (times y z));
    (times x (plus y z), plus (times x y) (times x z));
    (times (negate x) y, negate (times x y));
    (times x (negate y), negate (times x y));
    (times (times x y) z, times x (times y z)) ]

let rec hash acc = function
  | Variable name -> (acc * 31 + name) mod 1000003
  | Apply (f, arguments) -> hash_all ((acc * 37 + f) mod 1000003) arguments

and hash_all acc = function [] -> acc | term :: rest -> hash_all (hash acc term) rest

let next seed = seed * 48271 mod 2147483647

let rec polynomial depth seed =
  let pick = seed / 32 mod 10 in
  if depth = 0 then (if pick = 0 then zero else if pick = 1 then one else Variable pick)
  else
    let left = polynomial (depth - 1) (next seed) in
    let right = polynomial (depth - 1) (next (seed + 1)) in
    if pick < 4 then times left right
    else if pick < 8 then plus left right
    else plus left (negate right)

let rec rounds round total =
  if round = 0 then total
  else rounds (round - 1) (total + hash 0 (instantiate ring Nil (polynomial 4 (next round))))

let () = Printf.printf "%d\n" (rounds (int_of_string Sys.argv.(1)) 0)
