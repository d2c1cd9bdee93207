(* A text editor with unlimited undo. Loads a file of n lines into a rope, makes n random edits,
   looks into every version that it has kept, and saves the last. *)

(* A piece is a start and a length in a store that only grows. A join has a length and a height. *)
type rope = Empty | Piece of int * int | Join of int * int * rope * rope
type command = Insert of int * int | Cut of int | Paste | Undo
type editor = { text : rope; clipboard : rope; history : rope list }

let next seed = seed * 48271 mod 2147483647
let length = function Empty -> 0 | Piece (_, length) -> length | Join (length, _, _, _) -> length
let height = function Join (_, height, _, _) -> height | _ -> 0
let max (a : int) b = if a < b then b else a
let join a b = Join (length a + length b, 1 + max (height a) (height b), a, b)

let lift a middle b =
  match middle with Join (_, _, x, y) -> join (join a x) (join y b) | _ -> join a (join middle b)

(* A rope whose sides differ too much in height is turned, once for each level on the way up. *)
let balance a b =
  if height a > height b + 2 then
    match a with
    | Join (_, _, x, y) -> if height x >= height y then join x (join y b) else lift x y b
    | _ -> join a b
  else if height b > height a + 2 then
    match b with
    | Join (_, _, x, y) -> if height y >= height x then join (join a x) y else lift a x y
    | _ -> join a b
  else join a b

let rec append a b =
  match (a, b) with
  | Empty, _ -> b
  | _, Empty -> a
  | Join (_, p, w, x), Join (_, q, y, z) ->
    if p > q + 2 then balance w (append x b)
    else if q > p + 2 then balance (append a y) z
    else join a b
  | Join (_, p, w, x), _ -> if p > 2 then balance w (append x b) else join a b
  | _, Join (_, q, y, z) -> if q > 2 then balance (append a y) z else join a b
  | _ -> join a b

let rec split at rope =
  if at = 0 then (Empty, rope)
  else if at >= length rope then (rope, Empty)
  else
    match rope with
    | Empty -> (rope, rope)
    | Piece (start, length) -> (Piece (start, at), Piece (start + at, length - at))
    | Join (_, _, a, b) ->
      if at <= length a then
        let before, after = split at a in
        (before, append after b)
      else
        let before, after = split (at - length a) b in
        (append a before, after)

let insert at fresh text =
  let before, after = split at text in
  append (append before fresh) after

let apply at command editor =
  let { text; clipboard; history } = editor in
  match command with
  | Insert (start, length) ->
    { text = insert at (Piece (start, length)) text; clipboard; history = text :: history }
  | Cut length ->
    let before, rest = split at text in
    let taken, after = split length rest in
    { text = append before after; clipboard = taken; history = text :: history }
  | Paste -> { text = insert at clipboard text; clipboard; history = text :: history }
  | Undo -> (
    match history with [] -> editor | earlier :: rest -> { text = earlier; clipboard; history = rest })

let choose seed store =
  let kind = seed mod 20 in
  if kind < 11 then Insert (store, 1 + seed / 20 mod 30)
  else if kind < 16 then Cut (1 + seed / 20 mod 100)
  else if kind < 18 then Paste
  else Undo

(* The cursor mostly moves a little, and sometimes jumps. *)
let rec session edits seed store cursor editor =
  if edits = 0 then editor
  else
    let move = next seed in
    let at = (if move mod 8 = 0 then move / 8 else cursor + move mod 200) mod (length editor.text + 1) in
    session (edits - 1) (next move) (store + 30) at (apply at (choose seed store) editor)

let rec load first lines =
  if lines = 0 then Empty
  else if lines = 1 then Piece (80 * first, 1 + next first mod 80)
  else append (load first (lines / 2)) (load (first + lines / 2) (lines - lines / 2))

(* Where in the store this character is. *)
let rec locate at = function
  | Empty -> 0
  | Piece (start, _) -> start + at
  | Join (_, _, a, b) -> if at < length a then locate at a else locate (at - length a) b

let rec review history sum =
  match history with
  | [] -> sum
  | text :: rest -> review rest ((sum * 31 + locate (sum mod (length text + 1)) text) mod 1000000007)

let rec save rope sum =
  match rope with
  | Empty -> sum
  | Piece (start, length) -> (sum * 31 + start + length) mod 1000000007
  | Join (_, _, a, b) -> save b (save a sum)

let () =
  let n = int_of_string Sys.argv.(1) in
  let { text; history; _ } =
    session n 1 (80 * n) 0 { text = load 0 n; clipboard = Empty; history = [] }
  in
  Printf.printf "%d\n" (save text (review history 0))
