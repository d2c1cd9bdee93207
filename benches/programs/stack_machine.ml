(* Compiles nested loops to stack code and runs it, summing the Collatz steps of 1 to n. *)

type operator = Add | Mul | Div | Mod | Less
type expr = Number of int | Variable of int | Binary of operator * expr * expr

type statement =
  | Assign of int * expr | Sequence of statement * statement
  | If of expr * statement * statement | While of expr * statement

(* Each instruction holds its successor. A loop is entered, then repeated or left. *)
type code =
  | Halt | Push of int * code | Load of int * code | Store of int * code
  | Operate of operator * code | Branch of code * code | Enter of code | Repeat | Leave of code

let rec compile_expr expr next =
  match expr with
  | Number n -> Push (n, next)
  | Variable slot -> Load (slot, next)
  | Binary (operator, left, right) ->
    compile_expr left (compile_expr right (Operate (operator, next)))

let rec compile statement next =
  match statement with
  | Assign (slot, expr) -> compile_expr expr (Store (slot, next))
  | Sequence (first, second) -> compile first (compile second next)
  | If (test, yes, no) -> compile_expr test (Branch (compile yes next, compile no next))
  | While (test, body) -> Enter (compile_expr test (Branch (compile body Repeat, Leave next)))

let rec get slot = function
  | [] -> 0
  | value :: rest -> if slot = 0 then value else get (slot - 1) rest

let rec set slot value = function
  | [] -> []
  | old :: rest -> if slot = 0 then value :: rest else old :: set (slot - 1) value rest

let operate operator a b =
  match operator with
  | Add -> a + b
  | Mul -> a * b
  | Div -> a / b
  | Mod -> a mod b
  | Less -> if a < b then 1 else 0

let rec run code stack slots loops =
  match (code, stack, loops) with
  | Push (n, next), _, _ -> run next (n :: stack) slots loops
  | Load (slot, next), _, _ -> run next (get slot slots :: stack) slots loops
  | Store (slot, next), top :: rest, _ -> run next rest (set slot top slots) loops
  | Operate (operator, next), b :: a :: rest, _ ->
    run next (operate operator a b :: rest) slots loops
  | Branch (yes, no), top :: rest, _ -> run (if top <> 0 then yes else no) rest slots loops
  | Enter body, _, _ -> run body stack slots (body :: loops)
  | Repeat, _, body :: _ -> run body stack slots loops
  | Leave next, _, _ :: outer -> run next stack slots outer
  | _ -> slots

let current = 0 and steps = 1 and start = 2 and limit = 3
let with_number operator slot n = Binary (operator, Variable slot, Number n)
let increment slot = Assign (slot, with_number Add slot 1)

let program =
  let step =
    If (with_number Mod current 2,
      Assign (current, Binary (Add, with_number Mul current 3, Number 1)),
      Assign (current, with_number Div current 2)) in
  let descend =
    While (Binary (Less, Number 1, Variable current), Sequence (step, increment steps)) in
  While (Binary (Less, Variable start, Variable limit),
    Sequence (increment start, Sequence (Assign (current, Variable start), descend)))

let () =
  let n = int_of_string Sys.argv.(1) in
  Printf.printf "%d\n" (get steps (run (compile program Halt) [] [ 0; 0; 0; n ] []))
