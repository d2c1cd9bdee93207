(* A small optimising compiler: prints n random programs, then lexes, parses, checks, optimises,
   compiles and runs each. *)

(* A word is its letters read as a number in base 32, with a as 1. *)
type word = int
type operator = And | Less | Equal | Add | Sub | Mul | Div

type expr =
  | Number of int
  | Boolean of bool
  | Variable of word
  | Binary of operator * expr * expr
  | If of expr * expr * expr
  | Let of word * expr * expr
  | Sum of word * expr * expr

let let_word = 12468 and in_word = 302
let if_word = 294 and then_word = 663726 and else_word = 176741
let sum_word = 20141 and to_word = 655 and of_word = 486
let true_word = 674469 and false_word = 6337125
let input = 1
let precedence = function And -> 1 | Less | Equal -> 2 | Add | Sub -> 3 | Mul | Div -> 4
let modulus = 65521

let operate operator a b =
  match operator with
  | And -> a * b
  | Less -> Bool.to_int (a < b)
  | Equal -> Bool.to_int (a = b)
  | Add -> (a + b) mod modulus
  | Sub -> (a + modulus - b) mod modulus
  | Mul -> a * b mod modulus
  | Div -> if b = 0 then 0 else a / b

(* Random programs. The variables in scope are the first [scope] letters. *)

let next seed = seed * 48271 mod 2147483647
let fork seed branch = next (next seed + branch * 7919)

let arithmetic pick =
  if pick < 3 then Add else if pick < 5 then Mul else if pick < 7 then Sub else Div

let rec random_number depth scope seed =
  let pick = seed / 8 mod 12 in
  if depth = 0 then (if pick < 7 then Variable (1 + seed mod scope) else Number (seed mod 13))
  else
    let part scope branch = random_number (depth - 1) scope (fork seed branch) in
    if pick < 8 then Binary (arithmetic pick, part scope 0, part scope 1)
    else if pick < 10 then Let (scope + 1, part scope 0, part (scope + 1) 1)
    else if pick = 10 then
      If (random_test (depth / 2) scope (fork seed 2), part scope 0, part scope 1)
    else Sum (scope + 1, Number (2 + seed mod 5), part (scope + 1) 0)

and random_test depth scope seed =
  let pick = seed / 8 mod 8 in
  if pick = 0 then Boolean (seed mod 2 = 0)
  else if pick < 3 && depth > 0 then
    let part branch = random_test (depth - 1) scope (fork seed branch) in
    Binary (And, part 0, part 1)
  else
    let part branch = random_number depth scope (fork seed branch) in
    Binary ((if pick = 7 then Equal else Less), part 0, part 1)

(* Printing, to characters in front of [rest]. *)

let sign = function
  | And -> '&' | Less -> '<' | Equal -> '=' | Add -> '+' | Sub -> '-' | Mul -> '*' | Div -> '/'

let rec digits n rest =
  let text = Char.unsafe_chr (48 + n mod 10) :: rest in
  if n < 10 then text else digits (n / 10) text

let rec letters word rest =
  if word = 0 then rest else letters (word / 32) (Char.unsafe_chr (96 + word mod 32) :: rest)

let print_word word rest = letters word (' ' :: rest)
let print_sign operator rest = sign operator :: ' ' :: rest

let level_of = function
  | Binary (operator, _, _) -> precedence operator
  | If _ | Let _ | Sum _ -> 0
  | _ -> 5

let rec print_at level expr rest =
  if level_of expr < level then '(' :: print expr (')' :: rest) else print expr rest

and clause word expr rest = print_word word (print expr rest)

and print expr rest =
  match expr with
  | Number n -> digits n (' ' :: rest)
  | Boolean holds -> print_word (if holds then true_word else false_word) rest
  | Variable name -> print_word name rest
  | Binary (operator, left, right) ->
    let level = precedence operator in
    print_at level left (print_sign operator (print_at (level + 1) right rest))
  | If (test, yes, no) -> clause if_word test (clause then_word yes (clause else_word no rest))
  | Let (name, bound, body) ->
    print_word let_word
      (print_word name (print_sign Equal (print bound (clause in_word body rest))))
  | Sum (name, limit, body) ->
    print_word sum_word (print_word name (clause to_word limit (clause of_word body rest)))

(* Lexing *)

type token = Numeral of int | Word of word | Operator of operator | Open | Close | Stray

let punctuation = function
  | '(' -> Open
  | ')' -> Close
  | '&' -> Operator And
  | '*' -> Operator Mul
  | '+' -> Operator Add
  | '-' -> Operator Sub
  | '/' -> Operator Div
  | '<' -> Operator Less
  | '=' -> Operator Equal
  | _ -> Stray

let rec lex = function
  | [] -> []
  | ' ' :: rest -> lex rest
  | ('0' .. '9' as c) :: rest -> lex_number (Char.code c - 48) rest
  | ('a' .. 'z' as c) :: rest -> lex_word (Char.code c - 96) rest
  | c :: rest -> punctuation c :: lex rest

and lex_number n = function
  | ('0' .. '9' as c) :: rest -> lex_number (n * 10 + Char.code c - 48) rest
  | text -> Numeral n :: lex text

and lex_word word = function
  | ('a' .. 'z' as c) :: rest -> lex_word (word * 32 + Char.code c - 96) rest
  | text -> Word word :: lex text

(* Parsing, by precedence climbing *)

exception Syntax_error

let rec parse_after wanted = function
  | Word word :: rest when word = wanted -> parse 0 rest
  | _ -> raise Syntax_error

and parse_if tokens =
  let test, rest = parse 0 tokens in
  let yes, rest = parse_after then_word rest in
  let no, rest = parse_after else_word rest in
  (If (test, yes, no), rest)

and parse_let = function
  | Word name :: Operator Equal :: rest ->
    let bound, rest = parse 0 rest in
    let body, rest = parse_after in_word rest in
    (Let (name, bound, body), rest)
  | _ -> raise Syntax_error

and parse_sum = function
  | Word name :: rest ->
    let limit, rest = parse_after to_word rest in
    let body, rest = parse_after of_word rest in
    (Sum (name, limit, body), rest)
  | _ -> raise Syntax_error

and parse_operand = function
  | Numeral n :: rest -> (Number n, rest)
  | Open :: rest -> (
    match parse 0 rest with expr, Close :: after -> (expr, after) | _ -> raise Syntax_error)
  | Word word :: rest ->
    if word = if_word then parse_if rest
    else if word = let_word then parse_let rest
    else if word = sum_word then parse_sum rest
    else if word = true_word then (Boolean true, rest)
    else if word = false_word then (Boolean false, rest)
    else (Variable word, rest)
  | _ -> raise Syntax_error

and climb level left = function
  | Operator operator :: rest when precedence operator >= level ->
    let right, rest = parse (precedence operator + 1) rest in
    climb level (Binary (operator, left, right)) rest
  | tokens -> (left, tokens)

and parse level tokens =
  let left, rest = parse_operand tokens in
  climb level left rest

(* Checking *)

type typ = Numeric | Logical | Wrong
type 'a scope = Top | Bind of word * 'a * 'a scope

let rec type_of name = function
  | Top -> Wrong
  | Bind (bound, t, outer) -> if bound = name then t else type_of name outer

let rec check context = function
  | Number _ -> Numeric
  | Boolean _ -> Logical
  | Variable name -> type_of name context
  | Binary (operator, left, right) -> (
    match (operator, check context left, check context right) with
    | And, Logical, Logical | (Less | Equal), Numeric, Numeric -> Logical
    | (Add | Sub | Mul | Div), Numeric, Numeric -> Numeric
    | _ -> Wrong)
  | If (test, yes, no) -> (
    match (check context test, check context yes, check context no) with
    | Logical, Numeric, Numeric -> Numeric
    | Logical, Logical, Logical -> Logical
    | _ -> Wrong)
  | Let (name, bound, body) -> (
    match check context bound with Wrong -> Wrong | t -> check (Bind (name, t, context)) body)
  | Sum (name, limit, body) -> (
    match (check context limit, check (Bind (name, Numeric, context)) body) with
    | Numeric, Numeric -> Numeric
    | _ -> Wrong)

(* Optimising: propagates and folds constants, and drops unused bindings. Booleans become bits. *)

let rec replacement name = function
  | Top -> Variable name
  | Bind (bound, expr, outer) -> if bound = name then expr else replacement name outer

let hide name known = Bind (name, Variable name, known)

let rec uses name = function
  | Variable other -> other = name
  | Binary (_, left, right) -> uses name left || uses name right
  | If (test, yes, no) -> uses name test || uses name yes || uses name no
  | Let (other, outside, body) | Sum (other, outside, body) ->
    uses name outside || (other <> name && uses name body)
  | _ -> false

let rec with_constant operator left n =
  match (operator, left, n) with
  | Add, Binary (Add, inner, Number m), _ -> with_constant Add inner (operate Add m n)
  | Sub, _, _ -> with_constant Add left (operate Sub 0 n)
  | Add, _, 0 | (And | Mul | Div), _, 1 -> left
  | (Less | And | Mul | Div), _, 0 -> Number 0
  | _ -> Binary (operator, left, Number n)

let binary operator left right =
  match (operator, left, right) with
  | _, Number a, Number b -> Number (operate operator a b)
  | _, _, Number b -> with_constant operator left b
  | (Add | Mul), Number a, _ -> with_constant operator right a
  | _ -> Binary (operator, left, right)

let rec optimise known expr =
  match expr with
  | Number _ -> expr
  | Boolean holds -> Number (Bool.to_int holds)
  | Variable name -> replacement name known
  | Binary (operator, left, right) -> binary operator (optimise known left) (optimise known right)
  | If (test, yes, no) -> (
    match optimise known test with
    | Number n -> optimise known (if n <> 0 then yes else no)
    | unknown -> If (unknown, optimise known yes, optimise known no))
  | Let (name, bound, body) -> (
    match optimise known bound with
    | Number _ as value -> optimise (Bind (name, value, known)) body
    | value ->
      let body = optimise (hide name known) body in
      if uses name body then Let (name, value, body) else body)
  | Sum (name, limit, body) ->
    let limit = optimise known limit in
    let body = optimise (hide name known) body in
    if uses name body then Sum (name, limit, body) else binary Mul body limit

(* Generating stack code. [frame] names the stack's slots, with 0 for a temporary. *)

type instruction =
  | Push of int | Pick of int | Slide | Operate of operator | Immediate of operator * int
  | Branch of instruction list * instruction list | Loop of instruction list

let rec slot (name : word) = function
  | [] -> 0
  | bound :: below -> if bound = name then 0 else 1 + slot name below

let rec emit frame expr next =
  match expr with
  | Number n -> Push n :: next
  | Boolean holds -> Push (Bool.to_int holds) :: next
  | Variable name -> Pick (slot name frame) :: next
  | Binary (operator, left, Number n) -> emit frame left (Immediate (operator, n) :: next)
  | Binary (operator, left, right) ->
    emit frame left (emit (0 :: frame) right (Operate operator :: next))
  | If (test, yes, no) -> emit frame test [ Branch (emit frame yes next, emit frame no next) ]
  | Let (name, bound, body) -> emit frame bound (emit (name :: frame) body (Slide :: next))
  | Sum (name, limit, body) -> emit frame limit (Loop (emit (name :: frame) body []) :: next)

(* Running *)

let rec pick slot = function
  | [] -> 0
  | value :: below -> if slot = 0 then value else pick (slot - 1) below

let rec repeat body stack index total =
  if index = 0 then total
  else repeat body stack (index - 1) (operate Add total (run body (index :: stack)))

and run code stack =
  match code with
  | [] -> pick 0 stack
  | instruction :: next -> (
    match (instruction, stack) with
    | Push n, _ -> run next (n :: stack)
    | Pick slot, _ -> run next (pick slot stack :: stack)
    | Slide, top :: _ :: below -> run next (top :: below)
    | Operate operator, b :: a :: below -> run next (operate operator a b :: below)
    | Immediate (operator, b), a :: below -> run next (operate operator a b :: below)
    | Branch (yes, no), test :: below -> run (if test <> 0 then yes else no) below
    | Loop body, limit :: below -> run next (repeat body below limit 0 :: below)
    | _ -> 0)

(* Sums the program's results for the inputs 1 to 4. A rejected program gives 0. *)
let compile_and_run text =
  match parse 0 (lex text) with
  | expr, [] when check (Bind (input, Numeric, Top)) expr = Numeric ->
    repeat (emit [ input ] (optimise Top expr) []) [] 4 0
  | _ | (exception Syntax_error) -> 0

let rec rounds round total =
  if round = 0 then total
  else rounds (round - 1) (total + compile_and_run (print (random_number 7 1 (fork round 0)) []))

let () = Printf.printf "%d\n" (rounds (int_of_string Sys.argv.(1)) 0)
