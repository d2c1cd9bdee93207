type expr =
  | Num of int | X | Neg of expr | Ln of expr
  | Add of expr * expr | Mul of expr * expr | Pow of expr * expr

let rec add a b =
  match a, b with
  | Num n, Num m -> Num (n + m)
  | Num n, Add (Num m, f) -> add (Num (n + m)) f
  | Num n, _ -> if n = 0 then b else Add (a, b)
  | _, Num _ -> add b a
  | _, Add ((Num _ as n), g) -> add n (add a g)
  | Add (f, g), _ -> add f (add g b)
  | _ -> Add (a, b)

let rec mul a b =
  match a, b with
  | Num n, Num m -> Num (n * m)
  | Num n, Mul (Num m, f) -> mul (Num (n * m)) f
  | Num n, _ -> if n = 0 then a else if n = 1 then b else Mul (a, b)
  | _, Num _ -> mul b a
  | _, Mul ((Num _ as n), g) -> mul n (mul a g)
  | Mul (f, g), _ -> mul f (mul g b)
  | _ -> Mul (a, b)

let pow a b = match b with Num 0 -> Num 1 | Num 1 -> a | _ -> Pow (a, b)
let neg e = match e with Num 0 -> e | Neg f -> f | _ -> Neg e

let rec derive = function
  | Num _ -> Num 0
  | X -> Num 1
  | Neg f -> neg (derive f)
  | Ln f -> mul (derive f) (pow f (Neg (Num 1)))
  | Add (f, g) -> add (derive f) (derive g)
  | Mul (f, g) -> add (mul f (derive g)) (mul g (derive f))
  | Pow (f, g) ->
    mul (pow f g) (add (mul (mul g (derive f)) (pow f (Neg (Num 1)))) (mul (Ln f) (derive g)))

let rec count = function
  | Num _ | X -> 1
  | Neg f | Ln f -> count f
  | Add (f, g) | Mul (f, g) | Pow (f, g) -> count f + count g

let rec nest n e total =
  if n = 0 then total
  else
    let next = derive e in
    nest (n - 1) next (total + count next)

let () = Printf.printf "%d\n" (nest (int_of_string Sys.argv.(1)) (Pow (X, X)) 0)
