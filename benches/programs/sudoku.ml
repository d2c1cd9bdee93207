(* Counts the solutions of n random sudokus, always branching on the cell with fewest candidates. *)

type cell = { row : int; column : int; box : int; candidates : int list }

let rec length = function [] -> 0 | _ :: rest -> 1 + length rest

let rec filter wanted = function
  | [] -> []
  | x :: rest -> if wanted x then x :: filter wanted rest else filter wanted rest

let differ a b = a.row <> b.row || a.column <> b.column

let strike placed digit cell =
  if cell.row = placed.row || cell.column = placed.column || cell.box = placed.box then
    { cell with candidates = filter (fun other -> other <> digit) cell.candidates }
  else cell

let rec tightest best fewest = function
  | cell :: rest when fewest > 1 ->
    let count = length cell.candidates in
    if count < fewest then tightest cell count rest else tightest best fewest rest
  | _ -> best

let rec solutions = function
  | [] -> 1
  | first :: rest as cells ->
    let cell = tightest first (length first.candidates) rest in
    attempt cell (filter (differ cell) cells) cell.candidates

and attempt cell others = function
  | [] -> 0
  | digit :: rest -> solutions (List.map (strike cell digit) others) + attempt cell others rest

let all_digits = List.init 9 succ
let next seed = seed * 48271 mod 2147483647

(* The clues come from one valid grid, so every puzzle has a solution. *)
let rec puzzle index seed =
  if index = 81 then []
  else
    let row = index / 9 and column = index mod 9 in
    let candidates =
      if seed mod 100 < 48 then [ (row * 3 + row / 3 + column) mod 9 + 1 ] else all_digits in
    { row; column; box = row / 3 * 3 + column / 3; candidates } :: puzzle (index + 1) (next seed)

let rec rounds round total =
  if round = 0 then total
  else rounds (round - 1) (total + solutions (puzzle 0 (next (round * 7919))))

let () = Printf.printf "%d\n" (rounds (int_of_string Sys.argv.(1)) 0)
