type token = Number of int | Symbol of int
type result = Fail | Ok of int * token list

let plus = 0 and times = 1 and opening = 2 and closing = 3

let return value input = Ok (value, input)
let bind p next input = match p input with Fail -> Fail | Ok (value, rest) -> next value rest
let either p q input = match p input with Fail -> q input | success -> success
let number = function Number n :: rest -> Ok (n, rest) | _ -> Fail
let symbol wanted = function Symbol s :: rest when s = wanted -> Ok (s, rest) | _ -> Fail

let rec chain operand sign combine left input =
  either
    (bind (symbol sign) (fun _ -> bind operand (fun right -> chain operand sign combine (combine left right))))
    (return left) input

let rec factor input =
  either number
    (bind (symbol opening) (fun _ -> bind sum (fun value -> bind (symbol closing) (fun _ -> return value))))
    input

and product input = bind factor (chain factor times (fun a b -> a * b mod 1000003)) input
and sum input = bind product (chain product plus (fun a b -> (a + b) mod 1000003)) input

let rec write depth seed rest =
  if depth = 0 then Number seed :: rest
  else
    let third = write (depth - 1) (seed + 3) (Symbol closing :: rest) in
    let second = write (depth - 1) (seed + 2) (Symbol times :: third) in
    Symbol opening :: write (depth - 1) (seed + 1) (Symbol plus :: second)

let rec rounds round tokens total =
  if round = 0 then total
  else
    match sum (Number round :: Symbol times :: tokens) with
    | Fail -> 0
    | Ok (value, _) -> rounds (round - 1) tokens (total + value)

let () = Printf.printf "%d\n" (rounds (int_of_string Sys.argv.(1)) (write 8 1 []) 0)
