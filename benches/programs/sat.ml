(* Decides n random formulas of three literals to a clause by the DPLL method, and checks each model
   that it finds. *)

type literal = Pos of int | Neg of int
type answer = Unsat | Sat of literal list

(* How often each variable occurs, in order of variable. *)
type tally = End | Entry of int * int * tally
type status = Conflict | Forced of literal | Open

let next seed = seed * 48271 mod 2147483647

let pick variables seed =
  if seed / 1024 mod 2 = 0 then Pos (seed mod variables) else Neg (seed mod variables)

let rec generate variables clauses a =
  if clauses = 0 then []
  else
    let b = next a in
    let c = next b in
    let clause = [ pick variables a; pick variables b; pick variables c ] in
    clause :: generate variables (clauses - 1) (next c)

let variable = function Pos v | Neg v -> v
let negate = function Pos v -> Neg v | Neg v -> Pos v
let same a b = match (a, b) with Pos v, Pos w | Neg v, Neg w -> v = w | _ -> false

let rec member literal = function
  | [] -> false
  | first :: rest -> same literal first || member literal rest

let rec any test = function [] -> false | first :: rest -> test first || any test rest

let rec remove literal = function
  | [] -> []
  | first :: rest -> if same literal first then remove literal rest else first :: remove literal rest

let rec assume holds fails = function
  | [] -> []
  | clause :: rest ->
    if member holds clause then assume holds fails rest
    else if member fails clause then
      let shorter = remove fails clause in
      shorter :: assume holds fails rest
    else clause :: assume holds fails rest

let rec inspect formula status =
  match formula with
  | [] -> status
  | [] :: _ -> Conflict
  | [ only ] :: rest -> inspect rest (Forced only)
  | _ :: rest -> inspect rest status

let rec bump v tally =
  match tally with
  | End -> Entry (v, 1, End)
  | Entry (w, count, rest) ->
    if v < w then Entry (v, 1, tally)
    else if v = w then Entry (w, count + 1, rest)
    else Entry (w, count, bump v rest)

(* Only the clauses of two literals count. *)
let rec count formula tally =
  match formula with
  | [] -> tally
  | [ a; b ] :: rest -> count rest (bump (variable a) (bump (variable b) tally))
  | _ :: rest -> count rest tally

let rec commonest tally best most =
  match tally with
  | End -> best
  | Entry (v, count, rest) ->
    if count > most then commonest rest v count else commonest rest best most

let rec attempt literal formula model =
  solve (assume literal (negate literal) formula) (literal :: model)

and solve formula model =
  match formula with
  | [] -> Sat model
  | [] :: _ -> Unsat
  | (first :: _) :: _ -> (
    match inspect formula Open with
    | Conflict -> Unsat
    | Forced literal -> attempt literal formula model
    | Open -> (
      let v = commonest (count formula End) (variable first) 0 in
      match attempt (Pos v) formula model with
      | Unsat -> attempt (Neg v) formula model
      | found -> found))

let rec satisfies model = function
  | [] -> true
  | clause :: rest -> any (fun literal -> member literal model) clause && satisfies model rest

let rec score = function [] -> 0 | Pos v :: rest -> v + 1 + score rest | Neg _ :: rest -> score rest

let rec run n sum =
  if n = 0 then sum
  else
    let variables = 20 + n * 3 mod 100 in
    let formula = generate variables (variables * 17 / 4) (next (next n)) in
    let points =
      match solve formula [] with
      | Unsat -> 1
      | Sat model -> if satisfies model formula then 2 + score model else 0
    in
    run (n - 1) ((sum * 31 + points) mod 1000000007)

let () = Printf.printf "%d\n" (run (int_of_string Sys.argv.(1)) 0)
