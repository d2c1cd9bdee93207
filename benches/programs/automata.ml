(* Makes a deterministic automaton that finds n random motifs with wildcards in a text of four
   letters, minimises it, and then scans a random text with it. *)

(* Gives each list a number. It branches on the bits of the list's hash. *)
type names = Nameless | Node of names * int list * int * names

(* A trie on the bits of the key, lowest first. *)
type table = Empty | Branch of table * int * table

(* The number of states, their moves at 4 * state + letter, and 1 for each state that accepts. *)
type machine = { states : int; moves : table; finals : table }

let next seed = seed * 48271 mod 2147483647

let rec get key = function
  | Empty -> 0
  | Branch (even, value, odd) ->
    if key = 0 then value else get (key / 2) (if key mod 2 = 0 then even else odd)

let rec set key fresh = function
  | Empty -> set key fresh (Branch (Empty, 0, Empty))
  | Branch (even, value, odd) ->
    if key = 0 then Branch (even, fresh, odd)
    else if key mod 2 = 0 then Branch (set (key / 2) fresh even, value, odd)
    else Branch (even, value, set (key / 2) fresh odd)

let rec digest list sum =
  match list with [] -> sum | x :: rest -> digest rest ((sum * 8191 + x) mod 1000000007)

let rec equal (a : int list) b =
  match (a, b) with [], [] -> true | x :: xs, y :: ys -> x = y && equal xs ys | _ -> false

let rec find hash key = function
  | Nameless -> None
  | Node (even, list, name, odd) ->
    if equal key list then Some name else find (hash / 2) key (if hash mod 2 = 0 then even else odd)

let rec add hash key fresh = function
  | Nameless -> Node (Nameless, key, fresh, Nameless)
  | Node (even, list, name, odd) ->
    if hash mod 2 = 0 then Node (add (hash / 2) key fresh even, list, name, odd)
    else Node (even, list, name, add (hash / 2) key fresh odd)

let rec union (a : int list) b =
  match (a, b) with
  | [], _ -> b
  | _, [] -> a
  | x :: xs, y :: ys ->
    if x < y then x :: union xs b else if y < x then y :: union a ys else x :: union xs ys

(* A motif is a number in base 8, first letter lowest. The letters are 1 to 4, and 5 is a wildcard. *)
let rec motif length seed =
  if length = 0 then 0
  else (if seed mod 7 = 0 then 5 else seed / 7 mod 4 + 1) + 8 * motif (length - 1) (next seed)

let rec generate n = if n = 0 then [] else union [ motif 10 (next (n * n * 7919)) ] (generate (n - 1))

(* What is left of the motifs that can start with this letter. *)
let rec advance letter = function
  | [] -> []
  | motif :: rest ->
    if motif mod 8 = letter + 1 || motif mod 8 = 5 then union [ motif / 8 ] (advance letter rest)
    else advance letter rest

(* The subset construction. A state is the set of what is left of the motifs under way. *)
let rec visit motifs items names machine =
  let hash = digest items 0 in
  match find hash items names with
  | Some state -> (state, names, machine)
  | None ->
    let { states = state; moves; finals } = machine in
    let finals = match items with 0 :: _ -> set state 1 finals | _ -> finals in
    let named = add hash items state names in
    expand motifs (union items motifs) state 0 named { states = state + 1; moves; finals }

and expand motifs items state letter names machine =
  if letter = 4 then (state, names, machine)
  else
    let target, names, machine = visit motifs (advance letter items) names machine in
    let moves = set (4 * state + letter) target machine.moves in
    expand motifs items state (letter + 1) names { machine with moves }

let rec signature moves classes state letter =
  if letter = 4 then [ get state classes ]
  else
    let group = get (get (4 * state + letter) moves) classes in
    group :: signature moves classes state (letter + 1)

let rec refine describe left names count classes =
  if left = 0 then (count, classes)
  else
    let state = left - 1 in
    let key = describe state in
    let hash = digest key 0 in
    match find hash key names with
    | Some group -> refine describe state names count (set state group classes)
    | None -> refine describe state (add hash key count names) (count + 1) (set state count classes)

(* Moore's method: splits the classes of states until no more split. *)
let rec minimise states moves count classes =
  let more, finer = refine (fun state -> signature moves classes state 0) states Nameless 0 Empty in
  if more = count then (count, finer) else minimise states moves more finer

let rec scan moves classes length seed state sum =
  if length = 0 then sum
  else
    let target = get (4 * state + seed / 64 mod 4) moves in
    scan moves classes (length - 1) (next seed) target (sum + get target classes)

let () =
  let n = int_of_string Sys.argv.(1) in
  let start, _, { states; moves; finals } =
    visit (generate n) [] Nameless { states = 0; moves = Empty; finals = Empty }
  in
  let count, classes = minimise states moves 0 finals in
  Printf.printf "%d\n" (scan moves classes (8000 * n) 1 start count)
