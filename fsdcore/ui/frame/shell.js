// Esc closes the open part of the question. That, and Done, return the focus to the button that opened it.

if (!window.fsdListens) {
  window.fsdListens = true;
  const above = "[role=listbox], [role=dialog], [data-testid=stPopoverBody], #portal .gdg-clip-region";
  const opener = () => {
    const part = document.querySelector("[class*=st-key-editing-]")?.className.match(/st-key-editing-(\w+)/)[1];
    return [...document.querySelectorAll(`.st-key-part-${part} button`)].find((button) => button.offsetParent);
  };
  const onKey = (event) => {
    const button = event.key === "Escape" && !document.querySelector(above) && opener();
    if (!button) return;
    event.stopPropagation(); // A row of choices would take it for "choose none".
    button.focus();
    button.click();
  };
  document.addEventListener("keydown", onKey, true);
  document.addEventListener("click", (event) => event.target.closest?.(".st-key-done button") && opener()?.focus());
}
