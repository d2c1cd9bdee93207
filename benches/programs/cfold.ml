type expr = Var of int | Val of int | Add of expr * expr | Mul of expr * expr

let rec make depth v =
  if depth = 0 then if v = 0 then Var 1 else Val v
  else Add (make (depth - 1) (v + 1), make (depth - 1) (if v = 0 then 0 else v - 1))

let rec append_add e last = match e with Add (a, b) -> Add (a, append_add b last) | _ -> Add (e, last)
let rec append_mul e last = match e with Mul (a, b) -> Mul (a, append_mul b last) | _ -> Mul (e, last)

let rec reassociate e =
  match e with
  | Add (a, b) -> append_add (reassociate a) (reassociate b)
  | Mul (a, b) -> append_mul (reassociate a) (reassociate b)
  | _ -> e

let rec fold e =
  match e with
  | Add (a, b) -> (
    match fold a, fold b with
    | Val x, Val y -> Val (x + y)
    | Val x, (Add (f, Val y) | Add (Val y, f)) -> Add (Val (x + y), f)
    | f, g -> Add (f, g))
  | Mul (a, b) -> (
    match fold a, fold b with
    | Val x, Val y -> Val (x * y)
    | Val x, (Mul (f, Val y) | Mul (Val y, f)) -> Mul (Val (x * y), f)
    | f, g -> Mul (f, g))
  | _ -> e

let rec eval = function
  | Var _ -> 0
  | Val v -> v
  | Add (a, b) -> eval a + eval b
  | Mul (a, b) -> eval a * eval b

let () =
  let e = make (int_of_string Sys.argv.(1)) 1 in
  let before = eval e in
  Printf.printf "%d\n" (before + eval (fold (reassociate e)))
