type term =
  | Var of int | Lit of int | Lam of term | Fix of term
  | App of term * term | Add of term * term | Sub of term * term | Ifz of term * term * term

type value = Num of int | Closure of term * value list | Recursive of term * value list

let rec lookup index = function
  | [] -> Num 0
  | value :: rest -> if index = 0 then value else lookup (index - 1) rest

let number = function Num n -> n | _ -> 0

let rec eval term env =
  match term with
  | Var index -> lookup index env
  | Lit n -> Num n
  | Lam body -> Closure (body, env)
  | Fix body -> Recursive (body, env)
  | Add (a, b) -> Num (number (eval a env) + number (eval b env))
  | Sub (a, b) ->
    let difference = number (eval a env) - number (eval b env) in
    Num (if difference < 0 then 0 else difference)
  | Ifz (test, yes, no) -> if number (eval test env) = 0 then eval yes env else eval no env
  | App (f, a) -> (
    let func = eval f env in
    let argument = eval a env in
    match func with
    | Closure (body, saved) -> eval body (argument :: saved)
    | Recursive (body, saved) -> eval body (argument :: func :: saved)
    | Num _ -> func)

let fib =
  Fix (Ifz (Sub (Var 0, Lit 1), Var 0,
    Add (App (Var 1, Sub (Var 0, Lit 1)), App (Var 1, Sub (Var 0, Lit 2)))))

let () =
  let n = int_of_string Sys.argv.(1) in
  Printf.printf "%d\n" (number (eval (App (Lam (App (Var 0, Lit n)), fib)) []))
