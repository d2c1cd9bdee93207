(* Normalisation by evaluation: normalises n terms of Church arithmetic and Church trees. *)

type term = Var of int | Lambda of term | Apply of term * term

(* A stuck variable counts binders from the outside, so values never need shifting. *)
type value = Function of (value -> value) | Level of int | Stuck of value * value

let rec lookup index = function
  | [] -> Level 0
  | value :: rest -> if index = 0 then value else lookup (index - 1) rest

let apply func argument = match func with Function f -> f argument | _ -> Stuck (func, argument)

let rec eval term env =
  match term with
  | Var index -> lookup index env
  | Lambda body -> Function (fun argument -> eval body (argument :: env))
  | Apply (func, argument) -> apply (eval func env) (eval argument env)

let rec quote depth = function
  | Function f -> Lambda (quote (depth + 1) (f (Level depth)))
  | Level level -> Var (depth - level - 1)
  | Stuck (func, argument) -> Apply (quote depth func, quote depth argument)

let normalise term = quote 0 (eval term [])

let rec weight = function
  | Var index -> index + 1
  | Lambda body -> 1 + weight body
  | Apply (func, argument) -> weight func + weight argument

let apply2 f a b = Apply (Apply (f, a), b)
let rec iterate n = if n = 0 then Var 0 else Apply (Var 1, iterate (n - 1))
let numeral n = Lambda (Lambda (iterate n))
let times = Lambda (Lambda (Lambda (Apply (Var 2, Apply (Var 1, Var 0)))))

let predecessor =
  let step = Lambda (Lambda (Apply (Var 0, Apply (Var 1, Var 3)))) in
  Lambda (Lambda (Lambda (Apply (apply2 (Var 2) step (Lambda (Var 1)), Lambda (Var 0)))))

let minus = Lambda (Lambda (apply2 (Var 0) predecessor (Var 1)))
let leaf = Lambda (Lambda (Var 0))

let node =
  let fold tree = apply2 (Var tree) (Var 1) (Var 0) in
  Lambda (Lambda (Lambda (Lambda (apply2 (Var 1) (fold 3) (fold 2)))))

let full_tree = Lambda (apply2 (Var 0) (Lambda (apply2 node (Var 0) (Var 0))) leaf)

let rec rounds round total =
  if round = 0 then total
  else
    let a = numeral (10 + round mod 13) in
    let number = apply2 minus (apply2 times a a) (numeral (round mod 17)) in
    let tree = Apply (full_tree, numeral (6 + round mod 5)) in
    rounds (round - 1) (total + weight (normalise number) + weight (normalise tree))

let () = Printf.printf "%d\n" (rounds (int_of_string Sys.argv.(1)) 0)
